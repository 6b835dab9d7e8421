import os
import subprocess
import sys

import pytest
from support import ROOT

RELEASE = "87f72de"


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    """The environment in which Python runs the first release, built from this repository's history."""
    source = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if source.returncode:
        pytest.skip(f"needs commit {RELEASE} in the git history")
    folder = tmp_path_factory.mktemp("release")
    subprocess.run(["tar", "-x", "-C", folder], input=source.stdout, check=True)
    install = [
        "install",
        "--quiet",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--target",
        folder / "site",
        folder,
    ]
    subprocess.run([sys.executable, "-m", "pip", *install], env={**os.environ, "MABFWS_CFLAGS": "-O0"}, check=True)
    return {**os.environ, "PYTHONPATH": str(folder / "site")}
