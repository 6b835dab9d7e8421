"""What a user installs."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from support import ROOT


def run(*words, **options):
    return subprocess.run(list(map(str, words)), check=True, capture_output=True, text=True, **options).stdout


def test_the_generated_code_matches_the_proto_files(tmp_path):
    outputs = [f"--{kind}_out={tmp_path}" for kind in ("python", "pyi", "grpc_python")]
    run(
        sys.executable,
        "-m",
        "grpc_tools.protoc",
        f"-I{ROOT / 'proto'}",
        *outputs,
        *ROOT.glob("proto/mabfws/v1/*.proto"),
    )
    made = list(tmp_path.glob("mabfws/v1/*_pb2.py*"))
    assert made
    for path in made:
        assert path.read_text() == (ROOT / "src" / path.relative_to(tmp_path)).read_text(), "run 'make proto'"


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="lists the project's files with git")
def test_a_wheel_built_from_the_sdist_solves_outside_the_checkout(tmp_path):
    for name in run("git", "ls-files", cwd=ROOT).splitlines():
        (tmp_path / "source" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / "source" / name, follow_symlinks=False)
    quick = {**os.environ, "MABFWS_CFLAGS": "-O0"}
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, tmp_path / "source", env=quick)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        tops = {name.split("/")[0] for name in archive.namelist() if "dist-info" not in name}
    assert tops == {"mabfws", "mabfws_agent", "mabfws_coordinator"}
    site = tmp_path / "site"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel)
    outside = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}}
    assert run(sys.executable, "-c", "import mabfws._search.best_first as k; print(k.__file__)", **outside).startswith(
        str(site)
    )
    run(site / "bin" / "mabfws", "examples", **outside)
    assert (tmp_path / "examples/drone/drone.py").exists() and (tmp_path / "examples/executor.py").exists()
    task = sorted((tmp_path / "examples/delivery").glob("*.pddl"))
    assert "; cost = " in run(site / "bin" / "mabfws", "solve", *task, "--report", "report.html", **outside)
