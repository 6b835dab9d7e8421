from contextlib import ExitStack

import pytest
from service_cluster import Cluster


@pytest.fixture
def start(tmp_path):
    """Starts a coordinator with these flags, for a test that will harm it."""
    with ExitStack() as stack:
        yield lambda *flags, **options: stack.enter_context(Cluster(tmp_path, *flags, **options))


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """A coordinator and a pool of two, for tests that leave them idle and whole."""
    with Cluster(tmp_path_factory.mktemp("cluster"), "--max-request-mb", 1, "--max-queue", 30) as cluster:
        cluster.agents = cluster.pool(2)
        yield cluster


@pytest.fixture
def unforked(monkeypatch):
    """Services start as a user's do. A fork starts sooner, and its resident memory grows as it touches shared pages."""
    monkeypatch.setattr("service_cluster._HASH_SEEDS", {})
