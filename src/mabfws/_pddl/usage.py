"""Which agent uses which facts, by joint grounding: for inferring privacy, and for showing it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mabfws._grounding.grounder import FactorGrounder
from mabfws._grounding.task import GroundTask
from mabfws._grounding.together import Pool
from mabfws._model import Fact, Factor


@dataclass(frozen=True, slots=True)
class Usage:
    facts: frozenset[Fact]  # the reachable public facts that an agent's reachable actions read or change
    changes: frozenset[Fact]  # those of them that it can make true or false
    ground: GroundTask


def usages(factors: Sequence[Factor]) -> list[Usage]:
    grounders = [FactorGrounder(factor) for factor in factors]
    inits = [grounder.public_init() for grounder in grounders]
    pool = Pool(inits)
    news = pool.merge([init + grounder.grow(()) for init, grounder in zip(inits, grounders, strict=True)])
    while any(news):
        news = pool.merge([grounder.grow(facts) for facts, grounder in zip(news, grounders, strict=True)])
    summaries = [grounder.summarise(True) for grounder in grounders]
    layout = pool.layout([replace(summary, reads=None, adds=None) for summary in summaries])
    found = []
    for grounder, summary in zip(grounders, summaries, strict=True):
        changes = frozenset((*summary.deletes, *(summary.adds or ())))
        found.append(Usage(changes.union(summary.reads or ()), changes, grounder.finish(layout)))
    return found
