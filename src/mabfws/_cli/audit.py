"""`mabfws audit`: runs a job at each level of sharing, and shows what a curious peer rebuilds of each agent's model."""

import argparse
import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from mabfws._audit.recording import record
from mabfws._audit.scoring import Exposure, Share, TimeShare, exposures
from mabfws._cli.arguments import add_blur, add_task, load_task, warn
from mabfws._cli.audit_routed import LEGEND as ROUTED_LEGEND
from mabfws._cli.audit_routed import RoutedAudit
from mabfws._cli.columns import aligned
from mabfws._cli.search_flags import add_search_flags, options_of
from mabfws._errors import InputError, MabfwsError, Status
from mabfws._local.models import are_fleets, check_options, read_fleets
from mabfws._options import SHARES, Options
from mabfws._pddl.task import Task
from mabfws._privacy.clauses import Level

_SECONDS = 10
_COLUMNS = ("public_effects", "prices", "private_states", "private_goals")
_TIME_COLUMNS = ("durations", "timed_literals")
_LEGEND = """\
Each figure is a lower bound: what the best single peer rebuilt, by simple means, in one simulated run.
  public effects  the ways in which the agent's actions change public facts, and how many wrong guesses came with them
  prices          the exact cost of the hidden steps behind a state that it sent
  private states  those that a peer can tell apart, of those that it was in; what they are stays encrypted
  private goals   how many a peer counted; what they are stays hidden
  plan cost       whether its part of the plan's cost is told, or follows from the total and from who acts when"""
_TIME_LEGEND = """\
  durations       the distinct durations of its steps that a peer got to a hundredth, and how near it came to the rest
  timed literals  the same for the times of its private ones, such as the start and the end of a shift"""


class _SearchAudit(NamedTuple):
    share: str
    status: Status
    agents: list[Exposure]

    @property
    def time_columns(self) -> tuple[str, ...]:
        return _TIME_COLUMNS if self.agents[0].durations else ()

    def as_json(self) -> dict[str, object]:
        rows = [
            {
                "agent": e.agent,
                **{name: getattr(e, name)._asdict() for name in _COLUMNS + self.time_columns},
                "plan_cost_known": e.plan_cost_known,
            }
            for e in self.agents
        ]
        return {"share": self.share, "status": self.status, "agents": rows}

    def lines(self) -> Iterator[str]:
        rows = [["agent", *(name.replace("_", " ") for name in _COLUMNS), "plan cost"]]
        for e in self.agents:
            cost = "known" if e.plan_cost_known else "hidden" if self.status is Status.SOLVED else "no plan found"
            rows.append([e.agent, *(str(getattr(e, name)) for name in _COLUMNS), cost])
        yield f"--share {self.share} ({self.status})"
        yield from aligned(rows)
        yield ""
        if columns := self.time_columns:
            rows = [[e.agent, *(_time_cell(getattr(e, name)) for name in columns)] for e in self.agents]
            yield from aligned([["agent", *(name.replace("_", " ") for name in columns)], *rows])
            yield ""


def configure(_: str, parser: argparse.ArgumentParser) -> None:
    add_task(parser, takes_fleets=True)
    parser.add_argument("--json", action="store_true", help="print the figures as one JSON object")
    add_search_flags(parser, levels="audit this level alone")
    add_blur(parser)


def run(_: str, arguments: argparse.Namespace) -> int:
    if are_fleets(arguments.task):
        return _run_for_fleets(arguments)
    check_options(options := options_of(arguments), False, arguments.blur)
    task = load_task(arguments)
    if len(task.factors) < 2:
        raise InputError("an audit needs two agents or more: one alone has no peer to tell anything")
    levels = [options] if arguments.share else _at_each_level(options)
    audits = [audit for each in levels if (audit := _audit(task, each, bool(arguments.share)))]
    if arguments.json:
        print(json.dumps({"levels": [audit.as_json() for audit in audits]}, indent=2, ensure_ascii=False))
        return 0
    searches = [audit for audit in audits if isinstance(audit, _SearchAudit)]
    legends = [_LEGEND] * bool(searches) + [_TIME_LEGEND] * any(audit.time_columns for audit in searches)
    legends += [ROUTED_LEGEND] * (len(searches) < len(audits))
    print(*(line for audit in audits for line in audit.lines()), *legends, sep="\n")
    return 0


def _run_for_fleets(arguments: argparse.Namespace) -> int:
    """A longer job tells more, so it goes on as under `--optimize`."""
    from mabfws._cli.audit_fleets import audit_fleets

    shares = [arguments.share] if arguments.share else ["trades"] if arguments.hide_costs else ["trades", "plans"]
    limit = _SECONDS if arguments.time_limit is None else arguments.time_limit
    given = vars(arguments) | {"optimize": True, "time_limit": limit}
    if arguments.hide_costs and shares != ["trades"]:
        raise InputError(f"under hide-costs fleets trade only at share 'trades', so '{shares[0]}' has nothing to audit")
    levels = [options_of(argparse.Namespace(**given | {"share": share})) for share in shares]
    check_options(levels[0], True, agents=arguments.agents)
    task = read_fleets(arguments.task, arguments.blur)
    warn(task.warnings)
    audit_fleets(task.owners, levels, arguments.json)
    return 0


def _at_each_level(options: Options) -> Iterator[Options]:
    """But for those that the other options rule out."""
    for level in SHARES[:-1] if options.hide_costs else SHARES:
        with suppress(InputError):
            yield replace(options, share=level)


def _audit(task: Task, options: Options, is_named: bool) -> _SearchAudit | RoutedAudit | None:
    """To the general search `trades` is `reachability`. So unless it `is_named`, it is audited only if it is routed."""
    names, searches = [factor.agent for factor in task.factors], is_named or options.share != Level.TRADES
    recording = record(task.factors, options, options.time_limit or _SECONDS, searches)
    if recording.surveys:
        return RoutedAudit.of(options.share, recording)
    if recording.has_begun_survey:
        warn([f"at share '{options.share}' routing was begun and not ended; what agents told for it is not counted"])
    if not searches:
        return None
    if not all(agent.portfolio or agent.timeline for agent in recording.agents):
        cause = next((agent.failure for agent in recording.agents if agent.failure), recording.outcome.message(names))
        error = MabfwsError(f"there is no search to audit: {cause}")
        error.status = recording.outcome.status
        if error.status is Status.UNSOLVABLE:
            task.confirm_unsolvable()
        raise error
    return _SearchAudit(options.share, recording.outcome.status, list(exposures(recording, task.factors)))


def _time_cell(share: TimeShare) -> str:
    return str(Share(*share[:3])) + ("" if share.rest_within is None else f", the rest within {share.rest_within:g}")
