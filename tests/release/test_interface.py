from importlib.util import find_spec

from release.interface import RELEASED, interface


def test_all_that_was_released_is_still_there():
    has_up = bool(find_spec("unified_planning"))
    released = {line for line in RELEASED.read_text().splitlines() if has_up or not line.startswith("mabfws.up.")}
    assert sorted(released - interface(has_up)) == []
