"""Numbers as a reader wants them."""


def short(number: float) -> str:
    """Three significant digits: 950, 1.25k, 48M."""
    for unit in ("", "k", "M", "G"):
        if abs(number) < 999.5:
            return f"{number:.3g}{unit}"
        number /= 1000
    return f"{number:.3g}T"


def size(count: int) -> str:
    text = short(count)
    return f"{text} B" if text[-1].isdigit() else f"{text[:-1]} {text[-1]}B"


def exact(number: float) -> str:
    return f"{number:,.12g}"
