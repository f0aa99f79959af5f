# Installs xlfuncs for Excel, for this user only. It needs no administrator rights.
#   powershell -ExecutionPolicy Bypass -File install.ps1 [-Uninstall] [-Folder PATH]
param(
    [switch]$Uninstall,
    [string]$Folder = (Join-Path $env:LOCALAPPDATA 'xlfuncs')
)
$ErrorActionPreference = 'Stop'
$environment = Join-Path $Folder 'xlfuncs-python'
$python = Join-Path $environment 'Scripts\python.exe'

function Invoke-Step([string]$Program, [string[]]$Words) {
    & $Program @Words
    if ($LASTEXITCODE -ne 0) { throw "This step failed: $Program $Words" }
}

function Find-Python {
    # Python from the Microsoft Store keeps its files where Excel cannot see them.
    $test = "import sys; sys.exit(sys.version_info < (3, 11) or 'WindowsApps' in sys.base_prefix)"
    $ErrorActionPreference = 'Continue'
    foreach ($name in @('py', 'python', 'python3')) {
        if (Get-Command $name -CommandType Application -ErrorAction SilentlyContinue) {
            & $name '-c' $test 2>&1 | Out-Null
            if ($LASTEXITCODE -eq 0) { return $name }
        }
    }
    throw 'Python 3.11 or later is needed. Get it from https://www.python.org/downloads/, not from the Microsoft Store, and run this script again.'
}

if ($Uninstall) {
    if (-not (Test-Path -LiteralPath $python)) { throw "xlfuncs is not installed in $Folder" }
    Invoke-Step $python @('-I', '-m', 'xlfuncs', 'uninstall')
    Remove-Item -LiteralPath $environment -Recurse -Force
    if (-not (Get-ChildItem -LiteralPath $Folder -Force)) { Remove-Item -LiteralPath $Folder }
    return
}

Invoke-Step (Find-Python) @('-m', 'venv', $environment)
Invoke-Step $python @('-I', '-m', 'pip', 'install', '--upgrade', $PSScriptRoot)
Invoke-Step $python @('-I', '-m', 'xlfuncs', 'install')
Invoke-Step $python @('-I', '-m', 'xlfuncs', 'doctor')
Write-Host 'Done. Open Excel and type: =npx("sult", 30, 10)'
Write-Host "The commands are in $environment\Scripts\xlfuncs.exe"
