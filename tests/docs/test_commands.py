"""Every `sh` and `python` block of the manual is run as it stands, or is accounted for here."""

import re

import pytest
from docs.pages import FENCED, PAGES, block_with, blocks
from support import ROOT

from docs import terminal
from docs.guides import GUIDES

COMPOSE, CLUSTER = "tests/deploy/test_compose.py::", "tests/cluster/test_manual.py::"
POOL = CLUSTER + "test_a_pool_with_its_way_in_its_backups_and_a_party_shut_out"
BROKER = "tests/robots/test_broker.py::"
LONG = "a measurement that takes minutes"

# By page, and by words that only one of its blocks has: the test that covers the block, or why none does.
NOT_RUN = {
    "README.md": {"make demo": "it sets up the environment of these tests, and runs them"},
    "docs/getting-started.md": {
        "python3 -m venv": "it needs a package index, as `make test` does to install the same checkout",
        "make wheels": "tests/install/test_install.py::test_the_wheel_runs_the_guides_without_a_compiler",
    },
    "docs/deployment.md": {
        "docker compose up\n": COMPOSE + "test_up_prints_a_plan_for_the_example",
        "tar -C /certs": COMPOSE + "test_a_task_from_outside_gets_a_valid_plan",
        "mabfws deploy compose": COMPOSE + "test_each_owner_of_a_generated_deployment_gets_its_own_steps",
        "k8s/overlays/pool": POOL,
        "k8s/overlays/owners": CLUSTER + "test_owners_who_create_their_own_secrets",
        "helm install": CLUSTER + "test_the_chart_installs_upgrades_scales_and_turns_to_owners",
        "k8s/outside": POOL,
        "mabfws certs revoke": POOL,
        "mabfws backup": POOL,
        "mabfws restore": POOL,
    },
    "docs/robots.md": {
        "make demo-robots": BROKER + "test_the_demo_delivers_all_its_orders_through_a_broker_that_it_is_given",
        "--broker-ca": BROKER + "test_a_vendor_needs_tls_and_its_password_and_reads_no_other_vendor",
        "mabfws view": "tests/robots/test_page.py::test_each_party_sees_what_it_may_know_and_can_change_its_orders",
    },
    "docs/bench-command.md": {"benchmarks/paired.py": LONG},
    "docs/benchmarks.md": {
        "benchmarks/carriers.py": LONG,
        "benchmarks/owners.py": LONG,
        "benchmarks/final_check.py": LONG,
        "mabfws bench fleet": LONG,
        "benchmarks/repair.py": LONG,
        "benchmarks/timed.py": LONG,
        "benchmarks/temporal.py": LONG,
        "benchmarks/routing.py": LONG,
        "benchmarks/day.py": LONG,
        "benchmarks/robots.py": LONG,
        "codmap15 --out results": LONG,
        "codmap15 --out paper": LONG,
        "benchmarks/pool.py": LONG,
    },
}
# The block of another page that a page tells its reader to run first.
FIRST = {
    "docs/api.md": ("docs/service.md", "--certs certs/pool"),
    "docs/execution.md": ("docs/service.md", "--allow-client"),
}


def runnable(page):
    excused = [block_with(page, words) for words in NOT_RUN.get(page, ())]
    return [block for block in blocks(page) if block not in excused]


@pytest.mark.parametrize("page", [page for page in PAGES if page not in GUIDES and runnable(page)])
def test_the_commands_work_and_print_what_the_page_shows(page, tmp_path):
    chosen = [*([block_with(*FIRST[page])] if page in FIRST else []), *runnable(page)]
    for block in chosen:
        outside = re.search(r"\b(docker|kubectl|helm|pip|make|git) |benchmarks/", re.sub("#.*", "", block.text))
        assert not outside, f"{block} cannot run here: account for it in NOT_RUN"
    assert len(terminal.run(chosen, tmp_path)) == len(chosen)


@pytest.mark.parametrize("page", NOT_RUN)
def test_each_excuse_is_for_one_block_and_names_a_test_that_exists(page):
    assert len(runnable(page)) == len(blocks(page)) - len(NOT_RUN[page])
    for file, _, test in (excuse.partition("::") for excuse in NOT_RUN[page].values()):
        assert not test or f"\ndef {test}(" in (ROOT / file).read_text()


@pytest.mark.parametrize("page", PAGES)
def test_no_block_escapes_under_another_language(page):
    languages = {fence[1] for fence in FENCED.finditer((ROOT / page).read_text())}
    assert languages <= {"sh", "python", "text", "lisp", "json"}
