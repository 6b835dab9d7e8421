"""Nothing points at a page or a heading that is not there."""

import re
import subprocess

import pytest
from docs.pages import PAGES, anchors, prose
from support import ROOT


def links_in(page):
    """The file and the anchor of each relative one."""
    for link in re.findall(r"\]\((?!\w+:)([^)]+)\)", prose(page)):
        name, _, anchor = link.partition("#")
        yield ((ROOT / page).parent / name).resolve() if name else ROOT / page, anchor


@pytest.mark.parametrize("page", PAGES)
def test_every_link_resolves(page):
    broken = [
        f"{path}#{anchor}"
        for path, anchor in links_in(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]
    assert not broken


def test_the_readme_links_to_every_page():
    assert {path for path, _ in links_in("README.md")} >= set(ROOT.glob("docs/**/*.md"))


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="searches the project's files with git")
def test_other_files_name_only_pages_that_exist():
    command = ["git", "grep", "-IohE", r"docs/[a-z/-]+\.md"]
    assert set(subprocess.check_output(command, cwd=ROOT, text=True).split()) <= set(PAGES)
