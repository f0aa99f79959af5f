' For people to run: press Alt+F8 and type the name.
Option Explicit

Public Sub xlfuncs_rebind()
    Dim message As String
    If ActiveWorkbook Is Nothing Then Exit Sub
    XlfRebind ActiveWorkbook, True
    message = reenteredCount & " formulas now use this add-in."
    If refusedCount > 0 Then message = message & " " & refusedCount & " could not be entered again. Is a sheet protected?"
    MsgBox message, vbInformation, "xlfuncs"
End Sub

Public Sub xlfuncs_restart()
    XlfForgetServer
    On Error Resume Next
    KillPy
    On Error GoTo 0
    Application.CalculateFull
End Sub
