import signal

import pytest

# A shell starts a background command with SIGINT ignored, and the commands that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Under pytest-xdist, a file's tests share a worker and its fixtures. All that use Docker share one image."""
    for item in items:
        item.add_marker(pytest.mark.xdist_group("deploy" if item.path.parent.name == "deploy" else item.path.stem))
    items.sort(key=lambda item: item.path.parent.name not in ("deploy", "services", "release"))  # the slowest first
