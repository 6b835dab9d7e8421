"""A whole task as it goes to the pool: a text for each factor, in plain or sealed."""

import dataclasses
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey

from mabfws._errors import InputError
from mabfws._fleet.loading import fleet_task, owner_from_text, owner_to_text
from mabfws._fleet.task import FleetTask
from mabfws._options import Options
from mabfws._pddl.task import Task
from mabfws._pddl.writing import write_factor
from mabfws._plans.previous_plan import split_by_agent
from mabfws._plans.text import old_plan_text
from mabfws._privacy.sealing import seal
from mabfws._result import Step
from mabfws._service.convert import old_plan_to_proto
from mabfws.v1 import agent_pb2, coordinator_pb2


@dataclass(frozen=True, slots=True)
class ClientContext:
    """What a client seals for itself, to have it again in another process."""

    names: list[str]
    doubt: str = ""
    offset: str = "0"  # this and the next are the task's, for `metric_value`
    maximizes: bool = False
    has_fleets: bool = False

    def text(self) -> str:
        """Without the defaults, as a client of an earlier release takes no key that it does not know."""
        fields = dataclasses.fields(self)
        return json.dumps({f.name: getattr(self, f.name) for f in fields if getattr(self, f.name) != f.default})


def factor_texts(task: Task | FleetTask, repair: Sequence[Step] | None = None) -> list[agent_pb2.FactorText]:
    if isinstance(task, FleetTask):
        return [agent_pb2.FactorText(agent=owner.name, fleet=owner_to_text(owner)) for owner in task.owners]
    task = task.with_own_goals_private()
    names = [factor.agent for factor in task.factors]
    old = [None] * len(names) if repair is None else map(old_plan_to_proto, split_by_agent(repair, task.factors, names))
    texts = zip(names, map(write_factor, task.factors), old, strict=True)
    return [
        agent_pb2.FactorText(agent=agent, domain=domain, problem=problem, repair=own)
        for agent, (domain, problem), own in texts
    ]


def files_of(texts: Iterable[agent_pb2.FactorText]) -> dict[str, str]:
    return {f"{kind}-{text.agent}.pddl": getattr(text, kind) for text in texts for kind in ("domain", "problem")}


def fleets_of(texts: Iterable[tuple[str, str]]) -> FleetTask:
    """From each owner's name and model."""
    return fleet_task([owner_from_text(text, name) for name, text in texts])


def plain_task(task: Task | FleetTask, repair: Sequence[Step] | None = None) -> coordinator_pb2.PlainTask:
    if isinstance(task, FleetTask):
        return coordinator_pb2.PlainTask(fleets={text.agent: text.fleet for text in factor_texts(task)})
    old = None if repair is None else old_plan_text(repair, task.is_timed)
    return coordinator_pb2.PlainTask(files=files_of(factor_texts(task)), doubt=doubt_about(task), repair=old)


def doubt_about(task: Task) -> str:
    """Why "no plan" would not be a proof, if so. Asked at submission, since the task is not at hand at the end."""
    try:
        task.confirm_unsolvable()
    except InputError as error:
        return str(error)
    return ""


def sealed_task(
    task: Task | FleetTask,
    options: Options,
    pool_key: bytes,
    own_key: X25519PrivateKey,
    repair: Sequence[Step] | None = None,
) -> coordinator_pb2.SealedTask:
    reply_key = own_key.public_key().public_bytes_raw()
    if isinstance(task, FleetTask):
        hides, context = options.hide_costs, ClientContext([owner.name for owner in task.owners], has_fleets=True)
    else:
        hides = not options.needs_costs and (options.hide_costs or options.share != "plans")
        names = [factor.agent for factor in task.factors]
        context = ClientContext(names, doubt_about(task), str(task.metric_offset), task.maximizes)
    factors = (
        agent_pb2.SealedFactor(
            factor=text, reply_key=reply_key, share=options.share, hide_costs=hides, settles=options.settle
        )
        for text in factor_texts(task, repair)
    )
    return coordinator_pb2.SealedTask(
        pool_key=pool_key,
        factors=[seal(factor.SerializeToString(), pool_key, "factor") for factor in factors],
        memo=seal(context.text().encode(), reply_key, "memo"),
    )
