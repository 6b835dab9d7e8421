"""How each attempt of the timeline search ranks its nodes. `Style` in the kernel explains the fields."""

import math
from random import Random
from typing import Any


def first_style(seed: int, is_timed: bool, has_options: bool, settles: bool) -> dict[str, Any]:
    """Of the search that lasts. It counts steps, unless there are preferences or gains to weigh prices against."""
    return {
        "by_time": is_timed,
        "step_price": 0.1 if has_options else 1,
        "price_weight": float(has_options),
        "greed": 1,
        "thrift": 0.3 * has_options,
        "goal_price": 0 if has_options else 1,
        "noise": 0,
        "eagerness": 1.5,
        "spurns": 0,
        "patience": 1e7,
        "settles": settles,
        "seed": seed,
    }


def later_style(first: dict[str, Any], random: Random, has_plan: bool) -> dict[str, Any]:
    """Every agent draws as many numbers, whatever its first style."""
    weighs_prices = random.random() < (0.7 if has_plan else 0.3) or first["price_weight"]
    return first | {
        "by_time": random.random() < 0.7 and first["by_time"],
        "step_price": random.choice((0.05, 0.3) if weighs_prices else (1, 1)),
        "price_weight": float(weighs_prices),
        "thrift": random.choice((0, 0.2, 0.5, 0.8) if has_plan else (0, 0, 0.2, 0.5)),
        "goal_price": random.choice((0, 0, 1, 3)),
        "noise": random.choice((0, 0.2, 1)),
        "eagerness": random.choice((1, 1.5, 3, 10)),
        "spurns": random.choice((0, 0, 0.1, 0.3)),
        "patience": random.choice((0, 1e7, 1e8, math.inf) if has_plan else (0, 1e8)),
        "seed": random.getrandbits(63),
    }
