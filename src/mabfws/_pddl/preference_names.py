"""A metric gives one weight to a name, so a file states a preference as often as that fits into its own weight."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import gcd, lcm
from typing import TypeVar

from mabfws._exact import Exact, exact
from mabfws._model import Factor, Preference, StepPreference
from mabfws._pddl import limits

_Soft = TypeVar("_Soft", Preference, StepPreference)


def with_one_weight_a_name(factor: Factor) -> Factor:
    """Where repeating cannot give the weights, as for a preference without a name, each weight gets a name."""
    by_name: dict[str, list[Exact]] = {}
    for each in all_preferences(factor):
        by_name.setdefault(each.name, []).append(exact(each.weight))
    units = {name: _unit(weights) if name else 0 for name, weights in by_name.items() if any(weights)}

    def repeated(preferences: tuple[_Soft, ...]) -> Iterator[_Soft]:
        for each in preferences:
            weight = exact(each.weight)
            if unit := units.get(each.name):
                yield from [replace(each, weight=unit)] * (weight // unit)
            elif weight:
                yield replace(each, name=f"{each.name or 'worth'}-{weight}".replace("/", "-over-"))
            else:
                yield each

    actions = tuple(replace(action, preferences=tuple(repeated(action.preferences))) for action in factor.actions)
    return replace(factor, actions=actions, preferences=tuple(repeated(factor.preferences)))


def all_preferences(factor: Factor) -> list[Preference | StepPreference]:
    return [*factor.preferences, *(each for action in factor.actions for each in action.preferences)]


def _unit(weights: list[Exact]) -> Exact:
    """The largest of which all are multiples, or 0 if none will do."""
    unit = Fraction(gcd(*(each.numerator for each in weights)), lcm(*(each.denominator for each in weights)))
    return unit if all(weights) and sum(weights) <= unit * limits.EXPANSION else 0
