"""What a user installs."""

import os
import shutil
import subprocess
import sys
import sysconfig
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


def reuse_compiled(source):
    """Leave only the smallest module to this build, if the checkout's has left the C++ of them all."""
    library = source / "build" / f"lib.{sysconfig.get_platform()}-{sys.implementation.cache_tag}"
    names = [path.relative_to(source / "src").with_suffix(".cpp") for path in source.glob("src/mabfws/*/*.pyx")]
    if not all((ROOT / "src" / name).exists() for name in names):
        return False
    for name in sorted(names, key=lambda name: (ROOT / "src" / name).stat().st_size)[1:]:
        shutil.copy(ROOT / "src" / name, source / "src" / name)
        (library / name.parent).mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / "src" / name.with_suffix(sysconfig.get_config_var("EXT_SUFFIX")), library / name.parent)
    return True


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="lists the project's files with git")
def test_a_wheel_built_from_the_sdist_solves_outside_the_checkout(tmp_path):
    names = run("git", "ls-files", cwd=ROOT).splitlines()
    for name in names:
        (tmp_path / "source" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / "source" / name, follow_symlinks=False)
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path]
    run(*build, "--sdist", tmp_path / "source")
    (sdist,) = tmp_path.glob("*.tar.gz")
    run("tar", "-xf", sdist, "-C", tmp_path)
    unpacked = tmp_path / sdist.name.removesuffix(".tar.gz")
    # With every source file in it, the sdist compiles as the checkout did.
    sources = [name for name in names if name.startswith(("src/", "services/")) and not (ROOT / name).is_symlink()]
    assert [name for name in sources if not (unpacked / name).exists()] == []
    run(*build, "--wheel", unpacked, env=None if reuse_compiled(unpacked) else {**os.environ, "MABFWS_CFLAGS": "-O0"})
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
