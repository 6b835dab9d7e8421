"""`mabfws check`: shows what each agent keeps private and what it will disclose. It sends nothing."""

import argparse
import json
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from dataclasses import asdict, replace
from itertools import chain, groupby, zip_longest

from mabfws._cli.arguments import add_task, boxes_of, load_task
from mabfws._cli.listing import SHOWN, policy_as_json, policy_lines, wrapped
from mabfws._errors import InputError, Status
from mabfws._fleet.loading import holds_fleets
from mabfws._pddl.disclosure import TIMELINE, Disclosure, disclosures
from mabfws._pddl.syntax import count
from mabfws._pddl.task import Task
from mabfws._privacy.clauses import CLAUSES, Level
from mabfws._privacy.rolling_clauses import ROLLING_CLAUSES
from mabfws._privacy.routing_clauses import ROUTING_CLAUSES

_HEADINGS = {
    Level.STATES: "At every level, an agent discloses:",
    Level.REACHABILITY: "With --share reachability, also:",
    Level.TRADES: "With --share trades, also:",
    Level.PLANS: "With --share plans, the default where one party holds the task, also:",
    Level.COSTS: "Unless its owner refuses with --hide-costs, also:",
}
_ROUTING_HEADINGS = {
    Level.STATES: "\nWhere a job is routed, an agent discloses these instead, and both lists if a search takes over:",
    Level.TRADES: "With --share trades, which routing needs, also:",
    Level.PLANS: "With --share plans, also:",
}
_LEGEND = """\
It sends no action and no private name. Yet from the states that it sends, a peer can work out much of what its public
actions do to public facts; from costs, its private prices. In the bundled example 'delivery', peers rebuild 18 of 28
public effects and no price at 'states'; with --optimize, 24 of 28 and 107 of 137 prices. 'mabfws audit' measures this
for your task."""
_ALONE = """\
This is one agent's factor, so it shows what the agent reaches alone. With others it may reach, and so disclose,
more facts over public objects of these public predicates:"""


def configure(name: str, parser: argparse.ArgumentParser) -> None:
    add_task(parser, takes_models=True, takes_fleets=True)
    parser.add_argument("--all", action="store_true", help=f"list every fact and action, not {SHOWN} of each kind")
    parser.add_argument(
        "--routing", action="store_true", help="also say what is recognised as routing, or why nothing is"
    )
    parser.add_argument("--json", action="store_true", help="print the full lists as one JSON object")


def run(name: str, arguments: argparse.Namespace) -> int:
    if holds_fleets(arguments.task):
        from mabfws._cli.check_fleets import check_fleets

        return check_fleets(arguments)
    task = load_task(arguments, partial=True)
    with redirect_stdout(sys.stderr):  # a model may print
        agents = disclosures(task, boxes := boxes_of(arguments, task))
    task = replace(task, partial=task.partial and not boxes)
    excluded_steps, has_unreachable_goal = task.excluded_steps(), any(agent.unreachable_goals for agent in agents)
    routing = _routing(task) if arguments.routing else {}
    if arguments.json:
        policy = policy_as_json(CLAUSES)
        report = {"agents": list(_as_json(agents)), "warnings": [*task.warnings, *excluded_steps], "policy": policy}
        report["routing_policy"] = policy_as_json(ROUTING_CLAUSES)
        report["rolling_policy"] = policy_as_json(ROLLING_CLAUSES)
        print(json.dumps(report | ({"routing": routing} if arguments.routing else {}), indent=2, ensure_ascii=False))
    else:
        print("\n".join(_lines(task, agents, excluded_steps, arguments.all)))
        for agent, lines in routing.items():
            print(f"\nrouting of agent {agent}", *(wrapped("  ", line.split()) for line in lines), sep="\n")
        if arguments.routing:
            print(*policy_lines(ROUTING_CLAUSES, _ROUTING_HEADINGS), sep="\n")
            added = [clause for clause in ROLLING_CLAUSES if clause not in (*CLAUSES, *ROUTING_CLAUSES)]
            print(*policy_lines(added, {Level.TRADES: "Where it is carried out with a rolling plan, also:"}), sep="\n")
    if not has_unreachable_goal:
        return 0
    try:
        task.confirm_unsolvable()
    except InputError as error:  # after the report, which is then the only object under --json
        print(error, file=sys.stderr)
        return error.status.exit_code
    for value in task.missing_values():
        print(value, file=sys.stderr)
    return (Status.EXHAUSTED if task.is_timed else Status.UNSOLVABLE).exit_code


def _routing(task: Task) -> dict[str, list[str]]:
    from mabfws._recognition.description import describe

    return {factor.agent: describe(factor) for factor in task.factors}


def _timeline_titles(agents: list[Disclosure]) -> list[str]:
    return TIMELINE * any(agent.timeline for agent in agents)


def _as_json(agents: list[Disclosure]) -> Iterator[dict[str, object]]:
    titles = _timeline_titles(agents)
    for agent in agents:
        lists = asdict(agent)
        timeline = lists.pop("timeline")
        yield lists | {title.replace(" ", "_"): timeline.get(title, []) for title in titles}


def _lines(task: Task, agents: list[Disclosure], excluded_steps: list[str], whole: bool) -> Iterator[str]:
    has_values = any(agent.private_values or agent.public_values for agent in agents)
    titles = _timeline_titles(agents)
    width = max(map(len, titles), default=16)
    for agent in agents:
        yield f"agent {agent.agent}" + ", a black box: its state and moves are private" * agent.is_black_box
        for title, items in (
            ("private objects", agent.private_objects),
            ("private facts", agent.private_facts),
            ("private goals", agent.private_goals),
            ("private actions", agent.private_actions),
            ("public facts", agent.public_facts),
            ("public goals", agent.public_goals),
            ("public actions", agent.public_actions),
            *[("private values", agent.private_values), ("public values", agent.public_values)] * has_values,
            *((title, agent.timeline.get(title, [])) for title in titles),
        ):
            if title in ("public facts", "public goals") or not agent.is_black_box:
                yield _listing(f"  {title:<{width}}{len(items):>6,}  ", items, whole)
        if agent.unreached_actions:
            title = "needs others" if task.partial else "can never run"
            yield _listing(f"  {title:<{width}}{len(agent.unreached_actions):>6,}  ", agent.unreached_actions, whole)
        yield ""
    yield from policy_lines(CLAUSES, _HEADINGS)
    yield _LEGEND
    if task.partial:
        (factor,) = task.factors
        yield _ALONE
        yield _listing("  ", sorted(factor.predicates.keys() - factor.private_predicates) or ["(none)"], True)
    for agent in agents:
        if facts := agent.needlessly_public:
            yield f"\nwarning: only '{agent.agent}' uses {count(len(facts), 'public fact')}, which could be private:"
            yield _listing("  ", facts, whole)
    for step in excluded_steps:
        yield f"\nwarning: {step}; plans will have no such step"
    for goal in dict.fromkeys(goal for agent in agents for goal in agent.unreachable_goals):
        yield f"\nno plan{' without overlapping actions' * task.is_timed}: the goal {goal} is out of everyone's reach"


def _listing(head: str, items: list[str], whole: bool) -> str:
    """The items in wrapped lines. A short list takes some of every predicate or action."""
    if not whole and len(items) > SHOWN:
        kinds = [list(group) for _, group in groupby(items, key=lambda item: item.split()[0])]
        shown = [item for item in chain.from_iterable(zip_longest(*kinds)) if item][:SHOWN]
        items = [*sorted(shown), f"and {len(items) - SHOWN:,} more (--all)"]
    return wrapped(head, items)
