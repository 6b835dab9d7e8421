"""What blinding does to a price, which is no secret."""

UNITS = 256  # in 1
MAX_PRICE = 2**44 / UNITS  # any other counts as infeasible


def scale_of(bias: float, draw: float) -> int:
    """Both are secrets, from 0 to 1. `draw` is fresh, and `bias` is kept, or many sums would show the scales' range."""
    return int(2 ** (20 + 10 * bias + 30 * draw))


SCALES = (scale_of(0, 0), scale_of(1, 1))
