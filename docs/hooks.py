"""For MkDocs: the pages at the repository's root join the site, and so does any other file that a page links to."""

import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[1]
AT_ROOT = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md", "CHANGELOG.md": "changelog.md"}
LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")


def _in_repository(page, link):
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), link))


def _on_site(path):
    """A source file gets an ending with which browsers show it."""
    return AT_ROOT.get(path) or (path.removeprefix("docs/") if path.startswith("docs/") else f"source/{path}.txt")


def on_files(files, config):
    pages = [*AT_ROOT, *(f"docs/{file.src_uri}" for file in files.documentation_pages())]
    linked = {_in_repository(page, link) for page in pages for link in LINK.findall((ROOT / page).read_text())}
    for path in sorted({*AT_ROOT, *linked}):
        if not path.startswith("docs/") and (ROOT / path).is_file():
            files.append(File.generated(config, _on_site(path), abs_src_path=str(ROOT / path)))
    return files


def on_page_markdown(markdown, page, **_):
    path, folder = Path(page.file.abs_src_path).resolve().relative_to(ROOT), posixpath.dirname(page.file.src_uri)
    return LINK.sub(lambda link: posixpath.relpath(_on_site(_in_repository(path, link[0])), folder or "."), markdown)
