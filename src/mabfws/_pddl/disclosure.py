"""What each agent of a task keeps private and what it will disclose, worked out before anything is sent."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import filterfalse

from mabfws._blackbox import BlackBox
from mabfws._formulas.constraints import (
    all_constraints,
    constraint_text,
    formulas_of,
    is_public,
    is_public_literal,
    preference_text,
    step_preference_text,
    timed_literal_text,
)
from mabfws._formulas.logic import conjuncts, literals, terms_in
from mabfws._formulas.printing import atom_text, formula_text
from mabfws._grounding.black_box import BlackBoxGrounder, fact_in
from mabfws._grounding.task import CLOSING, Block, GroundTask, fluents_in, is_made_up
from mabfws._grounding.together import Usage, usages
from mabfws._model import Factor
from mabfws._pddl.task import Task

TIMELINE = [
    f"{side} {kind}" for kind in ("timed literals", "constraints", "preferences") for side in ("private", "public")
]


@dataclass(frozen=True, slots=True)
class Disclosure:
    """One agent's facts, goals and reachable actions, as PDDL text."""

    agent: str
    private_objects: list[str]
    private_facts: list[str]
    private_goals: list[str]
    private_actions: list[str]
    public_facts: list[str]  # those that it knows to hold at first, or reads or changes
    public_goals: list[str]
    public_actions: list[str]  # they read or change a public fact that can change; the actions are never sent
    unreached_actions: list[str]  # names of those with no reachable instance
    needlessly_public: list[str]  # facts that no other agent uses
    unreachable_goals: list[str]
    private_values: list[str]  # numeric fluents that are part of a state
    public_values: list[str]
    is_black_box: bool = False  # then its private state and its moves cannot be listed
    timeline: dict[str, list[str]] = field(default_factory=dict)  # by the titles of `TIMELINE`


def disclosures(task: Task, boxes: Mapping[str, BlackBox] | None = None) -> list[Disclosure]:
    """Steps that can run only by overlapping count if the goals need them."""
    found = _disclosures(task, boxes or {}, splits_all=False)
    if task.is_timed and not boxes and any(each.unreachable_goals for each in found):
        wider = _disclosures(task, {}, splits_all=True)
        return found if any(each.unreachable_goals for each in wider) else wider
    return found


def _disclosures(task: Task, boxes: Mapping[str, BlackBox], splits_all: bool) -> list[Disclosure]:
    used = usages(task.factors, [BlackBoxGrounder(box) for box in boxes.values()], splits_all)
    is_partial = task.partial and not boxes
    users = Counter(fact for usage in used for fact in usage.facts)
    wanted = {
        (goal.predicate, *goal.terms)
        for f in task.factors
        for goal in literals(f.goal, *formulas_of(all_constraints(f)))
    }
    wanted.update(fact_in(goal) for box in boxes.values() for goal in box.goals)
    found = []
    for factor, usage in zip(task.factors, used, strict=False):
        alone = [fact for fact in usage.facts - wanted if users[fact] == 1] if len(used) > 1 else []
        found.append(_disclosure(factor, usage, sorted(map(atom_text, alone)), is_partial))
    for (name, box), usage in zip(boxes.items(), used[len(task.factors) :], strict=True):
        facts, goals = (
            sorted({atom_text(fact_in(text)) for text in texts}) for texts in ([*box.facts, *box.holds], box.goals)
        )
        unreachable = usage.ground().unreachable_goals
        found.append(Disclosure(name, [], [], [], [], facts, goals, [], [], [], unreachable, [], [], is_black_box=True))
    return found


def _disclosure(factor: Factor, usage: Usage, needless: list[str], partial: bool) -> Disclosure:
    ground = usage.ground()
    exposed = _exposed(ground)
    actions: dict[bool, list[str]] = {True: [], False: []}
    for block in ground.blocks:
        for row, arguments in enumerate(block.arguments if block.name and not is_made_up((block.name,)) else ()):
            actions[not exposed.isdisjoint(_facts_of(block, row))].append(atom_text((block.name, *arguments)))
    if ground.timeline:  # it may have a step whole, and as a start and an end
        actions = {True: list(set(actions[True])), False: list(set(actions[False]).difference(actions[True]))}
    reached = {block.name for block in ground.blocks if block.arguments}
    known = {*factor.init, *usage.facts, *ground.private}
    facts: dict[bool, list[str]] = {True: [], False: []}
    for fact in sorted(fact for fact in known if fact[0] in factor.predicates):
        facts[factor.is_private(fact)].append(atom_text(fact))
    private_values, public_values = (
        set(filterfalse(is_made_up, fluents_in(facts))) for facts in (ground.private, ground.public)
    )
    goals: dict[bool, list[str]] = {True: [], False: []}
    for goal in conjuncts(factor.goal):
        is_private = any(factor.is_private((literal.predicate, *literal.terms)) for literal in literals(goal))
        is_private |= not private_values.isdisjoint(terms_in(goal))
        goals[is_private].append(formula_text(goal))
    return Disclosure(
        agent=factor.agent,
        private_objects=sorted(factor.private_objects),
        private_facts=facts[True],
        private_goals=goals[True],
        private_actions=sorted(actions[False]),
        public_facts=facts[False],
        public_goals=goals[False],
        public_actions=sorted(actions[True]),
        unreached_actions=[action.name for action in factor.actions if action.name not in reached],
        needlessly_public=needless,
        unreachable_goals=[] if partial else list(ground.unreachable_goals),
        private_values=sorted(map(atom_text, private_values)),
        public_values=sorted(map(atom_text, public_values & usage.terms)),
        timeline=_timeline(factor),
    )


def _timeline(factor: Factor) -> dict[str, list[str]]:
    """A preference in an action's conditions is never sent, as the action is not."""
    found: dict[str, list[str]] = {}

    def add(kind: str, is_shared: bool, text: str) -> None:
        found.setdefault(f"{'public' if is_shared else 'private'} {kind}", []).append(text)

    for literal in factor.timed_literals:
        add("timed literals", is_public_literal(factor, literal), timed_literal_text(literal))
    for constraint in factor.constraints:
        add("constraints", is_public(factor, [constraint]), constraint_text(constraint))
    for preference in factor.preferences:
        add("preferences", is_public(factor, preference.constraints), preference_text(preference))
    for action in factor.actions:
        for name in dict.fromkeys(each.name for each in action.preferences):
            add("preferences", False, step_preference_text(name, action.name, [p.name for p in action.parameters]))
    return found


def _exposed(ground: GroundTask) -> set[int]:
    """The numbers of the public facts, and of the derived facts that depend on one."""
    exposed = {number for number, fact in enumerate(ground.public) if fact != CLOSING}
    for number, (_, inputs) in enumerate(ground.derived, ground.first_derived):
        if not exposed.isdisjoint(inputs):
            exposed.add(number)
    return exposed


def _facts_of(block: Block, row: int) -> list[int]:
    facts = [column[row] for column in (*block.pre, *block.add, *block.delete)]
    return facts + [fact for when in block.whens.get(row, ()) for fact in (*when.condition, *when.add, *when.delete)]
