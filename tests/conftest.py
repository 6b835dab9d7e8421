import signal

import pytest

# A shell starts a background command with SIGINT ignored, and the commands that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

SLOWEST = (
    "deploy",
    "services",
    "robots",
    "release",
    "search",
    "plans",
    "cli",
)  # first, so that no worker ends long after the rest


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Under pytest-xdist, a file's tests share a worker and its fixtures. All that use Docker share one image."""
    for item in items:
        item.add_marker(pytest.mark.xdist_group("deploy" if item.path.parent.name == "deploy" else item.path.stem))
    items.sort(key=lambda item: (*SLOWEST, item.path.parent.name).index(item.path.parent.name))
