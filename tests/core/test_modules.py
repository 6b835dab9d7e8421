"""The compiled modules. The check of the layers reads only Python, so theirs are checked here."""

import re
import subprocess
import sys

from Cython.Build.Dependencies import DependencyTree
from Cython.Compiler.Main import CompilationOptions, Context, default_options
from support import ROOT

SOURCE = ROOT / "src" / "mabfws"
MAY_USE = {"_core": {"_core"}, "_routing": {"_core", "_routing"}, "_search": {"_core", "_search"}}


def files(package, pattern):
    found = list((SOURCE / package).rglob(pattern))
    assert found
    return found


def test_an_edit_of_anything_but_a_header_rebuilds_one_module():
    options = CompilationOptions(default_options, include_path=[str(SOURCE.parent)])
    tree = DependencyTree(Context.from_options(options), quiet=True)
    needs = [tree.all_dependencies(str(module)) for module in SOURCE.glob("*/*.pyx")]
    for package in MAY_USE:
        for path in files(package, "*.p[xy][dix]"):
            rebuilt = sum(str(path) in each for each in needs)
            assert rebuilt >= 1 if path.suffix == ".pxd" else rebuilt == (path.suffix != ".pyi"), path


def test_compiled_modules_keep_to_the_layers():
    for package, allowed in MAY_USE.items():
        for path in files(package, "*.px[di]") + files(package, "*.pyx"):
            used = set(re.findall(r"^\s*(?:from|c?import) mabfws\.(\w+)", path.read_text(), re.MULTILINE))
            assert used <= allowed | {"_errors", "_exact"}, path


def test_routing_loads_neither_pddl_nor_protobuf():
    script = "import sys, mabfws._routing.from_task; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "mabfws._core.task" in loaded
    assert not [name for name in loaded if name.startswith(("mabfws._pddl", "mabfws._search", "google.protobuf"))]
