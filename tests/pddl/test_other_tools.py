"""Files as other tools write them, and tasks that have no plan only as we read them."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest
from relay import COSTS, DOMAIN, GOAL, PLAN, PROBLEM, STEPS, action, fmap, task, texts, write
from support import DATA, mabfws

from mabfws import InputError, Status, solve
from mabfws._cli import main
from mabfws._pddl.loading import load, load_factor, load_texts
from mabfws._plans.text import read_plan
from mabfws._plans.validate import validate

REPORTED = DATA / "reported"
CASES = list(csv.DictReader((REPORTED / "expected.tsv").read_text().splitlines(), delimiter="\t"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["case"])
def test_a_reported_input(case, capsys):
    folder = REPORTED / case["case"]
    if (folder / "run.sh").exists():
        command = ["sh", folder / "run.sh", Path(sys.executable).with_name("mabfws")]
        code = subprocess.run(command, capture_output=True).returncode
    elif (folder / "plan.txt").exists():
        code = main(["validate", str(folder), str(folder / "plan.txt")])
    else:
        code = main(["solve", str(folder), "--optimize", "--in-process"])
    assert code == int(case["exit"])
    printed = capsys.readouterr().out.replace(" ", "")
    assert printed.endswith(f"cost={case['optimal_cost']}\n" * bool(case["optimal_cost"]))


@pytest.mark.parametrize(
    "wrap",
    [
        "{0}{1}",
        "{1}\n; and its domain\n{0}",
        "```pddl\n{0}\n{1}```",
        "Here (typed:\n\n```lisp\n{0}```\n\n```sh\nmabfws solve )\n```\n1. Then\n   ~~~~\n{1}~~~~\n:)",
        "```\n{0}{1}",
    ],
)
def test_a_domain_and_a_problem_in_one_file_or_in_code_fences(wrap, tmp_path):
    path, plan = write(
        tmp_path, {"task.md": wrap.format(DOMAIN, PROBLEM), "plan.txt": f"A plan:\n```\n{PLAN}```\nEnjoy"}
    )
    assert load(path) == task() and load_factor(path, path, "red") == task().factors[1]
    assert mabfws("validate", path, plan).stdout == "valid steps=7 cost=7\n"
    path.write_text(wrap.format(DOMAIN, PROBLEM.replace(GOAL, "(:goal (lies box nowhere))")))
    line = path.read_text().partition("nowhere")[0].count("\n") + 1
    with pytest.raises(InputError, match=f"task.md:{line}:20: unknown object"):
        load(path)


def test_two_domains_in_one_file_are_refused():
    with pytest.raises(InputError, match="a file holds a domain, a problem, or one of each"):
        load_texts({"domain.pddl": DOMAIN * 2, "problem.pddl": PROBLEM})


def test_spare_brackets_at_the_very_end_are_a_warning():
    read = load_texts({"domain.pddl": DOMAIN + ")\n)", "problem.pddl": PROBLEM})
    assert read.factors == task().factors and "domain.pddl:19:1: this ')' closes nothing" in read.warnings[0]


def test_the_owner_of_a_private_predicate_may_be_a_subtype_or_lack_its_mark():
    edits = {"courier - object": "courier - object runner - courier", "red - courier": "red - runner"}
    edits |= {"blue - courier": "blue - runner", "(carries ?c - courier": "(carries ?r - runner"}
    assert validate(task(edits), STEPS) == validate(task({"(:private ?c -": "(:private c -"}), STEPS) == 7


def test_fmaps_built_in_type_and_its_file_names():
    files = {name.replace("ProblemRelay", "ProblemRelayag"): text for name, text in fmap().items()}
    files = {name: text.replace("(:objects", "(:objects helper - agent") for name, text in files.items()}
    domain = files.pop("DomainRelay.pddl").replace("agent - object courier - agent", "courier")
    renamed = files | {"DomainRelayRed.pddl": domain, "DomainRelayBlue.pddl": domain.replace("Walk", "Stroll")}
    blue, red = load_texts(renamed).factors
    assert (blue.actions[0].name, red.actions[0].name) == ("stroll", "walk")


def factors(**bodies):
    """Each agent's predicates, actions and problem."""
    files = {}
    for agent, (predicates, actions, problem) in bodies.items():
        head = f"(define (domain d) (:requirements :factored-privacy) (:predicates {predicates})"
        files[f"domain-{agent}.pddl"] = f"{head} {actions})"
        files[f"problem-{agent}.pddl"] = f"(define (problem p) (:domain d) {problem})"
    return files


DIG = "(dug)", "(:action dig :effect (dug))", "(:objects drill-1) (:goal (dug))"


def test_files_whose_names_differ_in_a_prefix_are_paired_or_named():
    files = factors(drill1=DIG, drill11=DIG)
    files = {name.replace("domain-drill", "domain-yard-2-drill-"): text for name, text in files.items()}
    assert [factor.agent for factor in load_texts(files).factors] == ["drill-1", "drill11"]
    files["problem-spade.pddl"] = files.pop("problem-drill1.pddl")
    with pytest.raises(InputError, match=r"has no problem file; .* problem-spade\.pddl"):
        load_texts(files)


def test_actions_with_one_name():
    beam = "leave :agent ?c - courier :parameters (?p - parcel ?l - place) :precondition (carries ?c ?p) :effect "
    for body, cost, names in [
        (beam + "(and (not (carries ?c ?p)) (lies ?p ?l))", 2, ["walk", "leave", "take"]),
        (beam + "(lies ?p ?l)", 2, ["walk", "leave", "take", "leave-2"]),
        ("walk :agent ?c - courier :effect (lies box east)", 1, ["walk", "walk", "take", "leave"]),
    ]:
        whole = task(action(body))
        result = solve(whole, in_process=True, optimize=True)
        assert [each.name for each in whole.factors[0].actions] == names and bool(whole.warnings) == (cost > 1)
        assert validate(whole, result.plan) == cost


def test_ffs_whole_output_and_our_json_are_plans(tmp_path):
    steps = "".join(f"     {n}: {' '.join((s.action, *s.arguments)).upper()}\n" for n, s in enumerate(STEPS))
    talk = f"ff: parsing domain file\n ... done.\nff: found legal plan as follows\n\nstep{steps}plan cost: 7.000000\n"
    paths = write(
        tmp_path, texts() | {"ff.txt": talk + "\ntime spent:    0.00 seconds instantiating 9 easy\n  0.00 total"}
    )
    assert validate(task(), read_plan(paths[2])) == 7
    paths[2].write_text(mabfws("solve", tmp_path, "--json").stdout)
    assert mabfws("validate", tmp_path, paths[2]).returncode == 0
    paths[2].write_text(json.dumps({"status": "unsolvable", "plan": None}))
    assert "holds no 'plan'; its status is unsolvable" in mabfws("validate", tmp_path, paths[2]).stderr


TOLLS = {"(stands ?c ?b)))": "(stands ?c ?b) (increase (total-cost) (toll ?a ?b))))"}


@pytest.mark.parametrize("command", ["solve", "check", "simulate --orders 0"])
def test_a_missing_value_is_named_where_there_is_no_plan(command, tmp_path):
    write(tmp_path, texts(COSTS, TOLLS, {"(:init": "(:init (= (toll hub east) 1) (= (toll east hub) 1)"}))
    done = mabfws(*command.split(), tmp_path)
    assert done.returncode == 11 and "(toll west hub) has no value, which (walk red west hub) needs" in done.stderr


def test_a_missing_value_is_named_where_only_the_search_shows_no_plan():
    home = {GOAL: "(:goal (and (lies box hub) (stands red west)))", "(:init": "(:init (= (toll west hub) 1)"}
    result = solve(task(COSTS, TOLLS, home), in_process=True)
    assert result.status is Status.UNSOLVABLE and "(toll hub west) has no value" in result.message


def test_a_goal_that_is_out_of_reach_only_as_we_read_it_is_not_no_plan():
    def cart(name, wanted):
        return (
            "(:private (parked ?a))",
            f"(:action park :effect (parked {name}))",
            f"(:objects ann bob) (:goal {wanted})",
        )

    both = "(and (parked ann) (parked bob))"
    with pytest.raises(
        InputError, match=r"problem-ann\.pddl: the goal \(parked bob\) of 'ann' is not the private fact"
    ):
        solve(load_texts(factors(ann=cart("ann", both), bob=cart("bob", both))), in_process=True)
    idle = factors(ann=cart("ann", both), bob=cart("ann", both))
    assert solve(load_texts(idle), in_process=True).status is Status.UNSOLVABLE

    misnamed = "(dug)", "(:action dig :agent drill :effect (dug))", "(:objects drill) (:goal (dug))"
    with pytest.raises(InputError, match="action 'dig' is for 'drill', but no files are named for that agent"):
        solve(load_texts(factors(first=misnamed, second=misnamed)), in_process=True)
