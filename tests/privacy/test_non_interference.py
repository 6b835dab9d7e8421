"""Two models that differ only in what we promise to hide give peers the same messages, apart from random bytes."""

import random
import re
from collections import defaultdict
from dataclasses import replace
from itertools import count

import porters
import pytest
from jobs import BEST_FIRST, alone, factor_files, only, simulate, task_of
from larger_tasks import larger_task
from support import EXAMPLES
from tiny_numbers import Tiny, TinyTimed
from tiny_tasks import tiny_task

from mabfws._pddl.loading import load_texts
from mabfws._privacy.policy import COORDINATOR
from mabfws._protocol.transcript.transcriber import Transcriber

levels = pytest.mark.parametrize("share", ["states", "reachability"])
START_UP = {"seed", "offer", "pooled", "layout", "ready"}


def view(factors, kinds=None, **options):
    """What each agent gets on each link. Random names are numbered as they come; what is masked is left out."""
    links, tokens = defaultdict(list), {}

    def blur(value):
        if isinstance(value, list):
            return list(map(blur, value))
        if not isinstance(value, dict):
            return value
        hidden = {"token": tokens.setdefault(value["token"], len(tokens))} if "token" in value else {}
        if "handles" in value:
            hidden["handles"] = [tokens.setdefault(handle, len(tokens)) for handle in value["handles"]]
        if "mark" in value:
            hidden["mark"] = tokens.setdefault(value["mark"], len(tokens))
        for name in {"starts", "ends"}.intersection(value) if value.get("kind") == "turns" else ():
            hidden[name] = [tokens.get(mark, "the last") for mark in value[name]]
        if "timeline" in value:  # a random handle is written in fewer bytes or more
            hidden |= {"state": tokens.setdefault(value.get("state"), len(tokens)), "bytes": None}
        return {key: blur(inner) for key, inner in value.items() if key not in ("seed", "masked", "token")} | hidden

    def keep(entry):
        if entry["to"] != COORDINATOR and (not kinds or entry["kind"] in kinds):
            links[entry["from"], entry["to"]].append(blur(entry))

    job = simulate(factors, held=False, watch=lambda agent: Transcriber(agent, keep), **options)
    assert not any(agent.failure for agent in job.agents)
    return dict(links)


def delivery(edit=lambda text: text):
    return load_texts({path.name: edit(path.read_text()) for path in (EXAMPLES / "delivery").glob("*.pddl")}).factors


def shuffled(factor, seed):
    """The same model, written in another order."""
    chance = random.Random(seed)

    def mixed(items):
        return tuple(chance.sample(list(items), len(items)))

    def formula(node):
        return replace(node, parts=mixed(list(map(formula, node.parts)))) if hasattr(node, "parts") else node

    def action(node):
        effects = [replace(e, literals=mixed(e.literals), updates=mixed(e.updates)) for e in node.effects]
        return replace(node, precondition=formula(node.precondition), effects=mixed(effects))

    objects = {kind: mixed(names) for kind, names in factor.objects_of.items()}
    actions = mixed(list(map(action, factor.actions)))
    facts = {"init": mixed(factor.init), "values": dict(mixed(factor.values.items()))}
    return replace(factor, objects_of=objects, actions=actions, goal=formula(factor.goal), **facts)


@pytest.fixture(params=[None, *range(len(BEST_FIRST))])
def each_search(request, monkeypatch):
    """With none chosen, the subgoal search does the work."""
    if request.param is not None:
        only(monkeypatch, BEST_FIRST[request.param], BEST_FIRST[0])


def test_the_view_does_show_a_difference():
    assert view(delivery()) != view(delivery(lambda text: text.replace("(waiting books town)", "(waiting books pier)")))


def renamed():
    names = {"garage": "a-shed", "at": "zz", "route": "aa", "carrying": "mm", "travel": "go", "load": "zload"}
    factors = delivery(lambda text: re.sub(rf"(?<![\w?-])({'|'.join(names)})\b", lambda m: names[m[1]], text))
    assert "a-shed" in factors[2].private_objects
    return factors


@levels
@pytest.mark.usefixtures("each_search")
def test_private_names(share):
    assert view(renamed(), share=share) == view(delivery(), share=share)


@pytest.mark.parametrize("finder", ["subgoals", "insertion"])
def test_private_names_and_order_where_plans_are_shared(finder, monkeypatch):
    alone(monkeypatch, finder, "improvement")
    expected = view(delivery(), objective="makespan")
    assert "rota" in {entry["kind"] for entry in expected[0, 1]}
    for factors in (renamed(), [shuffled(factor, 1) for factor in delivery()]):
        assert view(factors, objective="makespan") == expected


@levels
@pytest.mark.usefixtures("each_search")
def test_the_order_in_which_a_model_is_written(share):
    expected = view(delivery(), share=share)
    for seed in range(3):
        assert view([shuffled(factor, seed) for factor in delivery()], share=share) == expected


@pytest.mark.parametrize("share", ["states", "reachability", "plans"])
@pytest.mark.parametrize("seed", range(25))
def test_the_order_in_which_a_random_model_is_written(share, seed):
    factors = tiny_task(seed, rich=seed % 2).task.factors
    assert view([shuffled(factor, seed) for factor in factors], share=share) == view(factors, share=share)


@pytest.mark.parametrize("name", ["joinery", "robots", "regions", "workshops"])
def test_the_order_in_which_a_larger_task_is_written(name):
    factors = larger_task(name).factors
    assert view([shuffled(factor, 1) for factor in factors]) == view(factors)


@levels
def test_private_names_and_order_in_the_timeline_search(share):
    def shifts(edit):
        return load_texts({path.name: edit(path.read_text()) for path in (EXAMPLES / "shifts").iterdir()}).factors

    expected = view(shifts(str), share=share)
    renamed = shifts(lambda text: text.replace("on-duty", "zz").replace("stands", "aa").replace("roll", "a-roll"))
    assert view([shuffled(factor, 1) for factor in renamed], share=share) == expected
    assert view(shifts(lambda text: text.replace("(at 20 ", "(at 21 ")), share=share) != expected


def with_prices(factor, change):
    actions = [
        replace(a, effects=tuple(replace(e, costs=tuple(map(change, e.costs))) for e in a.effects))
        for a in factor.actions
    ]
    return replace(factor, actions=tuple(actions), values={term: change(v) for term, v in factor.values.items()})


@levels
@pytest.mark.usefixtures("each_search")
def test_how_high_each_agents_prices_are(share):
    dearer = [
        with_prices(factor, lambda cost, times=times: cost if isinstance(cost, tuple) else cost * times)
        for factor, times in zip(delivery(), (64, 1, 0.25), strict=True)
    ]
    assert view(dearer, share=share) == view(delivery(), share=share)
    assert view(dearer, share=share, optimize=True) != view(delivery(), share=share, optimize=True)


def private_steps(prices, goal="(g)"):
    """`victim` takes private steps at these prices, and then a public one. `curious` finishes."""
    steps = [(f"secret{n}", f"(s{n})", f"(s{n + 1}) (not (s{n}))", price) for n, price in enumerate(prices)]
    steps.append(("deliver", f"(s{len(prices)})", "(p)", 1))
    private = " ".join(f"s{n}" for n in range(len(prices) + 1))
    return task_of(
        factor_files("curious", [("finish", "(p)", "(g)", 1), ("other", "(p)", "(h)", 1)], public="p g h", goal=goal),
        factor_files("third", [("idle", "(g)", "(h)", 1)], public="g h"),
        factor_files("victim", steps, public="p", private=private, init="s0"),
    ).factors


@levels
def test_the_prices_of_private_steps(share):
    assert view(private_steps([17, 4, 230, 9]), share=share) == view(private_steps([1, 0, 0.5, 800]), share=share)


@levels
@pytest.mark.parametrize("goal", ["(g)", "(or (g) (h))"])
def test_private_steps_send_no_state_whatever_a_peers_goal_is(share, goal):
    short, long = (view(private_steps([1] * steps, goal), START_UP | {"batch"}, share=share) for steps in (1, 6))
    short, long = ([*each[2, 0], *each.get((2, 1), ())] for each in (short, long))
    assert short == long
    assert ["(p)"] in [state["facts"] for entry in long for state in entry.get("states", ())]


SLOWER = {"(= (secret-minutes ann west hub) 2.5)": "(= (secret-minutes ann west hub) 2.75)"}
FULLER = {"(= (secret-charge ann) 7)": "(= (secret-charge ann) 7.5)"}


@levels
def test_private_durations_and_values(share):
    assert view(porters.task(SLOWER, FULLER).factors, share=share) == view(porters.task().factors, share=share)


def test_durations_do_show_where_plans_are_shared():
    assert view(porters.task(SLOWER).factors) != view(porters.task().factors)


@pytest.mark.parametrize("share", ["states", "reachability", "plans"])
@pytest.mark.parametrize("kind", [Tiny, TinyTimed])
def test_the_order_in_which_a_random_model_with_numbers_is_written(share, kind):
    def view_briefly(factors):
        rounds = count()
        return view(factors, share=share, until=lambda agents: next(rounds) > 60)

    for seed in range(15):
        factors = kind(seed, rich=seed % 2).task.factors
        assert view_briefly([shuffled(factor, seed) for factor in factors]) == view_briefly(factors), seed


def road(towns, owner="b"):
    """One of three agents can carry a box along a private road, and drop it anywhere."""
    stops = ["hub", *towns]
    drives = [(f"drive-{x}", f"(in-{x})", f"(in-{y}) (not (in-{x}))", 1) for x, y in zip(stops, towns, strict=False)]
    drops = [(f"drop-{x}", f"(in-{x}) (full)", f"(box-{x}) (not (full)) (not (due))", 1) for x in stops]
    public = {"public": " ".join(["due", "done", *(f"box-{x}" for x in sorted(stops))])}
    private = " ".join(["full", *(f"in-{x}" for x in stops)])
    finish = [("finish", " ".join(f"(box-{x})" for x in sorted(stops)), "(done)", 1)]
    return task_of(
        factor_files("a", finish, **public, init="due", goal="(done)"),
        factor_files(owner, drives + drops, **public, private=private, init="in-hub full"),
        factor_files("bc".replace(owner, ""), [("idle", "(done)", "(done)", 1)], **public),
    ).factors


@levels
def test_the_order_of_a_private_road(share):
    first, second = (view(road(towns), share=share) for towns in ("ebfadc", "cafbde"))
    assert any(len(entry.get("states", ())) == 7 for entry in first[1, 0])
    assert first == second


def test_which_agent_reaches_and_deletes_a_fact():
    first, second = (view(road("ebfadc", owner), START_UP, share="states") for owner in "bc")
    assert first == second
    assert "(box-e)" in first[0, 2][0]["facts"]


@levels
def test_the_masks_are_new_in_each_job(share):
    def masked():
        found = []

        def watch(agent):
            agent.mailbox.witness = lambda _, e, __: found.extend(filter(None, (e.offer.masked, e.done.masked_cost)))

        simulate(delivery(), held=False, watch=watch, share=share)
        return {data[at : at + 8] for data in found for at in range(0, len(data), 8)}, sum(map(len, found)) // 8

    (first, count), (second, _) = masked(), masked()
    assert len(first) == count > 1000
    assert first.isdisjoint(second)
