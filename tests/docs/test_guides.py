import pytest
from docs.pages import PAGES

from docs import guides, terminal


@pytest.mark.parametrize("page", [page for page in PAGES if page.startswith("docs/guides/")])
def test_a_guide_gives_its_results_in_an_empty_folder(page, tmp_path):
    guides.follow(page, tmp_path, terminal.write_programs(tmp_path / "bin"), terminal.first_of_free_ports())
