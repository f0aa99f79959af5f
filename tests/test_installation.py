"""Real installs into empty environments. They fetch the dependencies, so they need a network."""

import os
import shutil
import subprocess
import sys
import venv

import pytest

from tests.support import ROOT, require
from tests.workbooks import stored

pytestmark = pytest.mark.install


def run(*command, cwd=None):
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    result = subprocess.run(
        command, cwd=cwd, env=clean, capture_output=True, text=True, timeout=600
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture
def source(tmp_path):
    """The working tree as a repository of its own, so that git's ignore rules apply."""
    require(shutil.which("git") and (ROOT / ".git").exists(), "this is not a git checkout")
    copy = tmp_path / "source"
    for name in run("git", "ls-files", "-zco", "--exclude-standard", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    run("git", "init", cwd=copy)
    run("git", "add", ".", cwd=copy)
    identity = ("-c", "user.name=xlfuncs", "-c", "user.email=", "-c", "commit.gpgsign=false")
    run("git", *identity, "commit", "-m", "Snapshot", cwd=copy)
    return copy


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_install_runs_the_main_job_from_another_folder(route, source, tmp_path):
    requirement = f"git+{source.as_uri()}"
    if route == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", tmp_path, source)
        (requirement,) = tmp_path.glob("xlfuncs-*.whl")
    venv.create(tmp_path / "env", with_pip=True)
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    run(scripts / "python", "-m", "pip", "install", "--no-compile", requirement)
    source.rename(tmp_path / "gone")
    elsewhere = tmp_path / "Ana Anić"
    elsewhere.mkdir()

    assert "118 of 122" in run(scripts / "xlfuncs", "samples", "out", cwd=elsewhere)
    run(scripts / "xlfuncs", "recalc", "out/thesis.xlsx", "-o", "again.xlsx", cwd=elsewhere)
    example_1_1 = stored((elsewhere / "again.xlsx").read_bytes())["Chapter 1"]["C5"]
    assert example_1_1.value == pytest.approx(0.9532, abs=5e-5)


def test_importing_xlfuncs_loads_no_heavy_library():
    script = "import sys, xlfuncs; xlfuncs.npx('elt16_m', 30); print(*sys.modules)"
    loaded = run(sys.executable, "-c", script).split()
    assert not {"pandas", "scipy", "openpyxl", "formualizer", "pymort", "typer"} & set(loaded)
