"""Where a mapping does not fit the agent's model."""

from collections.abc import Iterator

from mabfws._vda5050.mapping import FROM, PLACE, ROBOT, TO, RobotMapping, words_of
from mabfws._vda5050.mapping_file import guess
from mabfws.client import Vocabulary


def misfits(mapping: RobotMapping, model: Vocabulary) -> Iterator[str]:
    """A black box tells no names, so anything fits it."""
    if not model.actions:
        return
    types: dict[str, set[str]] = {"robots": set(), "places": set()}
    for action, rule in mapping.rules.items():
        if (arguments := model.actions.get(action)) is None:
            yield f"steps: the model has no action '{action}'{guess(action, model.actions)}"
        elif len(arguments) != len(rule.variables):
            yield f"steps: '{action}' has {len(arguments)} arguments in the model ({' '.join(arguments)})"
        else:
            by_variable = dict(zip(rule.variables, arguments, strict=True))
            types["robots"].add(by_variable[ROBOT])
            types["places"].update(by_variable[each] for each in (FROM, TO, PLACE) if each in by_variable)
    for action in sorted(model.actions.keys() - mapping.rules.keys()):
        yield f"steps: lacks the model's action '{action}' ({' '.join(model.actions[action])})"
    for table, names in (("robots", mapping.robots.keys()), ("places", mapping.places.keys())):
        if types[table] and types[table] <= model.objects.keys():
            known, kinds = (
                {name for kind in types[table] for name in model.objects[kind]},
                " or ".join(sorted(types[table])),
            )
            yield from (
                f"{table}: the model has no {kinds} '{name}'{guess(name, known)}" for name in sorted(names - known)
            )
            yield from (
                f"{table}: lacks the model's {kinds} '{name}'" for name in sorted((known & model.own_objects) - names)
            )
    templates = {"position": [mapping.position], "battery": [mapping.battery]}
    templates |= {f"errors.{kind}": [*rule.observed, *rule.cleared] for kind, rule in mapping.errors.items()}
    for where, texts in templates.items():
        for name, *words in map(_atom_in, filter(None, texts)):
            if name not in model.arities:
                yield f"{where}: the model has no '{name}'{guess(name, model.arities)}"
            elif len(words) != model.arities[name]:
                yield f"{where}: '{name}' has {model.arities[name]} arguments in the model"


def _atom_in(text: str) -> list[str]:
    """The innermost."""
    return words_of(text.partition(")")[0].rpartition("(")[2]) or [""]
