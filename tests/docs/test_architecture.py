import re

from support import ROOT

LIBRARY = ROOT / "src" / "mabfws"


def test_the_tables_name_every_python_file_and_no_other():
    text = (ROOT / "docs" / "architecture.md").read_text().partition("### The kernel")[0]
    named = {
        (ROOT if folder.startswith("services") else LIBRARY) / folder / f"{name}.py"
        for folder, cell in re.findall(r"^\| `(.+?)` \| (.+) \|$", text, re.M)
        for name in re.findall(r"`(\w+)`", cell)
    }
    files = {*LIBRARY.rglob("*.py"), *ROOT.glob("services/*/*/*.py")}
    files = {
        path for path in files if path.stem[:2] != "__" and "v1" not in path.parts and "_examples" not in path.parts
    }
    assert (files - named, named - files) == (set(), set())


def test_the_kernels_table_names_every_file_of_its_modules():
    text = (ROOT / "docs" / "architecture.md").read_text().partition("### The kernel")[2]
    rows = re.findall(r"^\| `(.+?)` \| (.+?) \|", text, re.M)
    assert len(rows) == 11
    for module, cell in rows:
        assert set(re.findall(r"`(\w+)`", cell)) == {path.stem for path in (LIBRARY / module).glob("*")}, module
