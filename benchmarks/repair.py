"""How much of a plan `--repair` keeps after one new order or one closed road, and what the new plan costs.

python benchmarks/repair.py FLEET_FOLDER [--share LEVEL] [--tries N] [--only GLOB]
"""

import argparse
import random
from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from pathlib import Path

import mabfws
from mabfws._formulas.logic import conjuncts, join
from mabfws._model import Factor, Literal
from mabfws._pddl.loading import load
from mabfws._pddl.task import Task
from mabfws._plans.validate import validate


def with_new_order(task: Task, old: mabfws.Result, rng: random.Random) -> Task:
    """A new thing that starts as one order's does, and must end as another's."""
    starts, ends = (rng.choice(conjuncts(task.factors[0].goal)) for _ in range(2))
    assert isinstance(starts, Literal)
    assert isinstance(ends, Literal)
    like, goal = starts.terms[0], Literal(ends.predicate, ("new-order", *ends.terms[1:]))
    if (ends.predicate, like, *ends.terms[1:]) in task.factors[0].init:
        return with_new_order(task, old, rng)

    def changed(factor: Factor) -> Factor:
        facts = [tuple("new-order" if word == like else word for word in f) for f in factor.init if like in f[1:]]
        objects = {kind: (*names, "new-order") if like in names else names for kind, names in factor.objects_of.items()}
        return replace(factor, objects_of=objects, init=(*factor.init, *facts), goal=join(True, (factor.goal, goal)))

    return Task(tuple(map(changed, task.factors)))


def with_closed_road(task: Task, old: mabfws.Result, rng: random.Random) -> Task | None:
    """One that the plan uses, both ways and for everyone. None if that leaves no plan."""
    roads = sorted({step.arguments[1:] for step in old.plan if step.action == "drive"})
    for road in rng.sample(roads, min(len(roads), 5)):
        closed = {("road", factor.agent, *way) for factor in task.factors for way in (road, road[::-1])}
        changed = Task(tuple(replace(f, init=tuple(x for x in f.init if x not in closed)) for f in task.factors))
        if mabfws.solve(changed, time_limit=20).status is mabfws.Status.SOLVED:
            return changed
    return None


def public_steps(plan: Sequence[mabfws.Step], agent: str) -> list[tuple[str, ...]]:
    """Without the counts of a vehicle's room, which are private."""
    own = (step for step in plan if step.agent == agent and step.action in ("load", "unload", "take", "ship"))
    return [(step.action, *step.arguments[1:3]) for step in own]


def share_kept(old: mabfws.Result, new: mabfws.Result) -> float:
    pairs = [(public_steps(old.plan, agent), public_steps(new.plan, agent)) for agent in old.schedule]
    matches = (SequenceMatcher(None, *pair, autojunk=False).get_matching_blocks() for pair in pairs)
    return sum(block.size for blocks in matches for block in blocks) / sum(len(before) for before, _ in pairs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--share", default="plans")
    parser.add_argument("--tries", type=int, default=1)
    parser.add_argument("--only", default="*/p*.pddl")
    arguments = parser.parse_args()
    print("task\tchange\trepaired\tkept\tcost ratio\tafresh\tseconds")
    for problem in sorted(arguments.folder.glob(arguments.only)):
        task = load(problem.with_name("domain.pddl"), problem)
        old = mabfws.solve(task, share=arguments.share, time_limit=60)
        for seed in range(arguments.tries):
            for change in (with_new_order, with_closed_road):
                if old.cost and (changed := change(task, old, random.Random(seed))):
                    new = mabfws.solve(changed, repair=old, share=arguments.share, time_limit=60)
                    afresh = mabfws.solve(changed, share=arguments.share, time_limit=60)
                    costs = (validate(changed, each.plan) / old.cost for each in (new, afresh))
                    numbers = share_kept(old, new), *costs, new.seconds
                    name = f"{problem.parent.name}/{problem.stem}"
                    print(name, change.__name__[5:], new.repaired, *(f"{x:.3f}" for x in numbers), sep="\t", flush=True)


if __name__ == "__main__":
    main()
