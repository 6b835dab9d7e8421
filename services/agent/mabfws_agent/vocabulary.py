"""The names in an owner's model, for its executor."""

from mabfws._blackbox import BlackBox
from mabfws._execution.owner_model import ARITIES, STEP_TYPES
from mabfws._fleet.model import Owner
from mabfws._fleet.order_objects import word_for
from mabfws._model import Factor
from mabfws.v1.executor_pb2 import Vocabulary


def vocabulary_of(model: Factor | BlackBox | Owner) -> Vocabulary:
    if isinstance(model, Owner):
        vehicles = [word_for(each.id) for each in model.vehicles]
        actions = {name: Vocabulary.Words(words=types) for name, types in STEP_TYPES.items()}
        objects = {"vehicle": Vocabulary.Words(words=vehicles)}
        return Vocabulary(actions=actions, objects=objects, arities=ARITIES, own_objects=vehicles)
    if not isinstance(model, Factor):
        return Vocabulary()
    named = {word for fact in model.init if model.is_private(fact) for word in fact[1:]}
    return Vocabulary(
        actions={each.name: Vocabulary.Words(words=[p.type for p in each.parameters]) for each in model.actions},
        objects={kind: Vocabulary.Words(words=names) for kind, names in model.objects_of.items()},
        arities={term[0]: len(term) - 1 for term in model.values} | {k: len(v) for k, v in model.predicates.items()},
        own_objects=sorted(named | model.private_objects),
    )
