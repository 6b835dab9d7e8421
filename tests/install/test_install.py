"""The guides, from each kind of install, outside the checkout. `make test-install` builds the wheel first."""

import importlib.metadata
import os
import sys
import tomllib

import pytest
from deploy.containers import BASE_IMAGE, TOOLS, docker, require, run, succeeds
from support import ROOT

VERSION = importlib.metadata.version("mabfws")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
GUIDES = ROOT / "tests/docs/guides.py"
NEWEST_PYTHON = TOOLS / "newest-python"
IN_CONTAINER = """
! command -v cc gcc g++ c++ clang || exit 1
"$1" -m venv /venv
/venv/bin/pip install --quiet --only-binary :all: "$2[vda5050]"
/venv/bin/python --version
/venv/bin/mabfws --version
/venv/bin/python /manual/tests/docs/guides.py /venv/bin
"""
pytestmark = pytest.mark.timeout(1800)


def built(pattern):
    (path,) = (ROOT / "dist").glob(f"mabfws-{VERSION}{pattern}")
    return path


@pytest.mark.parametrize("is_newest", [False, True], ids=["oldest", "newest"])
def test_the_wheel_runs_the_guides_without_a_compiler(is_newest):
    require(succeeds("docker", "image", "inspect", BASE_IMAGE), f"Docker, with the image {BASE_IMAGE}")
    require(NEWEST_PYTHON.exists() or not is_newest, "the newest Python from conda-forge")
    wheel = built("-cp311-abi3-manylinux*.whl")
    mounts = {wheel: f"/{wheel.name}", ROOT / "docs": "/manual/docs", ROOT / "tests": "/manual/tests"}
    mounts |= {NEWEST_PYTHON: NEWEST_PYTHON} if is_newest else {}
    volumes = (f"--volume={outside}:{inside}:ro" for outside, inside in mounts.items())
    python = NEWEST_PYTHON / "bin/python" if is_newest else "python3"
    printed = docker("run", "--rm", *volumes, BASE_IMAGE, "sh", "-ec", IN_CONTAINER, "-", python, mounts[wheel])
    its_python, its_mabfws, *guides = printed.splitlines()
    oldest = PROJECT["project"]["requires-python"].removeprefix(">=")
    assert its_python.startswith(f"Python {oldest}.") != is_newest
    assert its_mabfws == f"mabfws {VERSION}" and len(guides) == 3


def install_and_follow_guides(folder, *what):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    run(sys.executable, "-m", "venv", folder / "venv")
    run(folder / "venv/bin/pip", "install", "--quiet", "--upgrade", "pip>=25.3")
    run(folder / "venv/bin/pip", "install", "--no-cache-dir", *what, cwd=folder, env=environment)
    assert run(folder / "venv/bin/python", GUIDES, folder / "venv/bin", cwd=folder).count("passed") == 3


def test_the_sdist_runs_the_guides_when_the_oldest_tools_build_it(tmp_path):
    (oldest := tmp_path / "oldest.txt").write_text("\n".join(PROJECT["build-system"]["requires"]).replace(">=", "=="))
    install_and_follow_guides(tmp_path, "--build-constraint", oldest, f"{built('.tar.gz')}[vda5050]")


def test_a_git_url_runs_the_guides(tmp_path):
    require((ROOT / ".git").exists(), "a git checkout")
    install_and_follow_guides(tmp_path, f"mabfws[vda5050] @ git+{ROOT.as_uri()}")
