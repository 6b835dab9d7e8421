"""The pages in docs/reference are what the source gives now, and leave nothing out."""

import inspect
import re
import subprocess
import sys
from dataclasses import fields, is_dataclass

import pytest
from support import ROOT

import mabfws
from mabfws._privacy.routing_clauses import EVERY_CLAUSE

REFERENCE = ROOT / "docs/reference"


def section(page, heading):
    return (REFERENCE / page).read_text().partition(f"# {heading}\n")[2].partition("\n##")[0]


def test_the_pages_are_current(tmp_path):
    subprocess.run([sys.executable, ROOT / "docs/generate.py", tmp_path], check=True)
    written, fresh = ({path.name: path.read_text() for path in folder.iterdir()} for folder in (REFERENCE, tmp_path))
    assert written == fresh, "run python docs/generate.py"


def test_the_tables_of_clauses_are_the_policy():
    text = (REFERENCE / "clauses.md").read_text()
    rows = re.findall(r"^\| `(.+?)` \| `(\w+)` \| (.+?) \| (.+) \|$", text, re.M)
    for level in re.findall(r"^### The level `(\w+)`", text, re.M):
        found = re.findall(r"^\| `(.+?)` \| (.+?) \| (.+) \|$", section("clauses.md", f"The level `{level}`"), re.M)
        rows += [(name, level, to, tells) for name, to, tells in found]
    assert sorted(rows) == sorted((each.name, each.level, each.to, each.text) for each in EVERY_CLAUSE)


@pytest.mark.parametrize(
    "name", [name for name in mabfws.__all__ if name.islower() or is_dataclass(getattr(mabfws, name))]
)
def test_the_reference_lists_the_arguments_and_fields_that_there_are(name):
    thing = getattr(mabfws, name)
    if is_dataclass(thing):
        names = {field.name for field in fields(thing) if field.name in thing.__annotations__ and field.name[0] != "_"}
    else:
        names = set(inspect.signature(thing).parameters)
    assert names <= set(re.findall(r"(\w+): ", section("python.md", f"mabfws.{name}")))
