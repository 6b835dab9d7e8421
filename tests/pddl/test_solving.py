"""Tasks in every dialect and form, solved and checked by the independent checker."""

import csv
import json
import random

import checker
import pytest
from relay import RED_SHED, action, fmap, goal, texts, write
from support import DATA, EXAMPLES, mabfws

from mabfws import Status, solve
from mabfws._cli import main
from mabfws._errors import InputError, UnsupportedError
from mabfws._pddl.loading import load
from mabfws._plans.validate import validate

SEEDS = 60
FORMS = DATA / "forms"
CASES = list(csv.DictReader((FORMS / "expected.tsv").read_text().splitlines(), delimiter="\t"))
NAMED = {
    "undeclared-predicate": ["domain.pddl:18:24", "'stand'", "'stands'"],
    "wrong-arity": ["problem.pddl:8:", "'lies' takes 2", "has 1"],
    "same-name-two-types": ["'box'", "'place'", "'parcel'"],
    "missing-bracket": ["problem.pddl:1:1", "never closed"],
}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["case"])
def test_each_form_gives_what_is_expected(case, tmp_path, capsys):
    paths = [FORMS / case["case"] / name for name in ("domain.pddl", "problem.pddl")]
    code = main(["solve", *map(str, paths), "--optimize", "--in-process", "--json", "--plan", str(tmp_path / "plan")])
    printed = capsys.readouterr()
    assert code == int(case["exit"])
    assert code or main(["validate", *map(str, paths), str(tmp_path / "plan")]) == 0
    report = json.loads(printed.out)
    assert all(words in report["message"] + printed.err for words in NAMED.get(case["case"], ()))
    if case["optimal_cost"]:
        assert (report["cost"], report["optimal"]) == (float(case["optimal_cost"]), True)
        assert checker.plan_cost(*paths, tmp_path / "plan") == report["cost"]


@pytest.mark.parametrize(
    ("example", "agents", "cost"), [("delivery", (), 50), ("warehouse", (), 14), ("warehouse", ("robot",), 14)]
)
def test_the_examples_least_costs(example, agents, cost):
    result = solve(EXAMPLES / example, agents=agents, optimize=True, in_process=True)
    assert (result.cost, result.optimal) == (cost, True)
    assert validate(load(EXAMPLES / example, agents=agents), result.plan) == cost


def test_fmap_over_grpc_in_a_folder_with_spaces_and_accents(tmp_path):
    folder = tmp_path / "mes tâches"
    write(folder, {name.replace("red", "rené"): text.replace(" red", " René") for name, text in fmap().items()})
    result = mabfws("solve", folder, "--optimize")
    assert "(take box west rené) ; rené" in result.stdout
    assert result.stdout.endswith("; cost = 7\n")


def test_no_plan_names_the_goal_or_the_private_object_in_the_way(tmp_path):
    result = mabfws("solve", *write(tmp_path, texts(RED_SHED, goal("(lies box shed)"))))
    assert (result.returncode, "(lies box shed)" in result.stderr) == (11, True)
    fetch = "fetch :agent ?c - courier :parameters (?l - place) :precondition (and (stands ?c east) (lies box ?l))"
    edits = RED_SHED, action(f"{fetch} :effect (carries ?c box)"), {"(lies box west)": "(lies box shed)"}
    result = mabfws("solve", *write(tmp_path, texts(*edits)))
    assert (result.returncode, "?l can be 'shed'" in result.stderr) == (31, True)


class RandomTask:
    """Two agents and two things, with the whole language, and with or without privacy declared."""

    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.count = 0
        self.actions = [(self.condition(["?a"], ["?t"], 2), self.effect(["?a"], ["?t"], 2)) for _ in range(4)]
        self.init = " ".join(self.atom(["a", "b"], ["x", "y"]) for _ in range(3))
        self.goal = f"(and {self.atom(['a', 'b'], ['x', 'y'])} {self.condition(['a', 'b'], ['x', 'y'], 2)})"
        self.things = self.chance.choice(["x y - thing", "x y - thing", "x - thing (:private a y - thing)"])

    def atom(self, agents, things):
        agent, thing = self.chance.choice(agents), self.chance.choice(things)
        return self.chance.choice([f"(own {agent} {thing})", f"(seen {agent})", f"(p {thing})", f"(q {thing})", "(r)"])

    def quantified(self, word, body, agents, things, depth):
        self.count += 1
        name = f"?v{self.count}"
        if self.chance.random() < 0.15:
            return f"({word} ({name} - agent) {body([*agents, name], things, depth)})"
        return f"({word} ({name} - thing) {body(agents, [*things, name], depth)})"

    def condition(self, agents, things, depth):
        word = self.chance.choice(["", "", "not", "and", "or", "imply", "forall", "exists", "="] if depth else [""])
        if word in ("forall", "exists"):
            return self.quantified(word, self.condition, agents, things, depth - 1)
        if word == "=":
            return f"(= {things[0]} {things[-1]})"
        if not word:
            return self.atom(agents, things)
        return f"({word} {' '.join(self.condition(agents, things, depth - 1) for _ in range(1 + (word != 'not')))})"

    def effect(self, agents, things, depth):
        word = "and" if depth == 2 else self.chance.choice(["", "", "not", *["when", "forall"] * depth])
        if word == "forall":
            return self.quantified(word, self.effect, agents, things, depth - 1)
        if word == "when":
            return f"(when {self.condition(agents, things, 1)} {self.effect(agents, things, depth - 1)})"
        if word == "and":
            return f"(and {self.effect(agents, things, 1)} {self.effect(agents, things, 1)})"
        return f"(not {self.atom(agents, things)})" if word else self.atom(agents, things)

    def files(self, plain):
        own = "(own ?a - agent ?t - thing)"
        head = ":parameters (?a - agent ?t - thing)" if plain else ":agent ?a - agent :parameters (?t - thing)"
        actions = [f"(:action act{n} {head} :precondition {c} :effect {e})" for n, (c, e) in enumerate(self.actions)]
        return {
            "domain.pddl": "(define (domain d) (:types agent thing) (:predicates (seen ?a - agent) (p ?t - thing) "
            f"(q ?t - thing) (r) {own if plain else f'(:private ?a - agent {own})'}) {' '.join(actions)})",
            "problem.pddl": f"(define (problem p) (:domain d) (:objects a b - agent "
            f"{'x y - thing' if plain else self.things}) (:init {self.init}) (:goal {self.goal}))",
        }


@pytest.mark.parametrize("plain", [False, True], ids=["unfactored", "inferred"])
def test_dividing_a_random_task_keeps_its_meaning(plain, tmp_path):
    outcomes = []
    for seed in range(SEEDS):
        paths = write(tmp_path / str(seed), RandomTask(seed).files(plain))
        try:
            task = load(*paths, agents=["agent"] * plain)
        except (InputError, UnsupportedError) as refusal:
            assert not plain
            assert "private" in str(refusal)
            continue
        if task.excluded_steps():
            continue
        result = solve(task, optimize=True, in_process=True)
        outcomes.append(result.status)
        assert result.status in (Status.SOLVED, Status.UNSOLVABLE), seed
        assert (result.cost if result.status is Status.SOLVED else None) == checker.Task(*paths).least_cost(), seed
        if result.plan:
            assert validate(task, result.plan) == result.cost
    assert outcomes.count(Status.SOLVED) >= 10
    assert Status.UNSOLVABLE in outcomes
