"""All that an agent sends, decoded: one JSON object for each message."""

import struct
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from typing import TYPE_CHECKING, Any

from mabfws._costs import from_units
from mabfws._formulas.printing import RELATIONS
from mabfws._grounding.layout import in_layout
from mabfws._grounding.task import Summary, show
from mabfws._grounding.timeline_task import TICKS
from mabfws._plans.version_values import members
from mabfws._protocol.agent import Agent
from mabfws._protocol.startup.layouts import SUMMARY_LISTS
from mabfws._protocol.transcript.batches import (
    BatchReader,
    Projection,
    SentState,
    Token,
    matters_in,
    projections_in,
    public_in,
    sums_in,
    tokens_in,
    updates_in,
)
from mabfws._protocol.transcript.timelines import USES, timeline_in
from mabfws._protocol.transport.mailbox import Mailbox
from mabfws._protocol.transport.wire import cost_from_bytes, elimination_from_proto, unpack
from mabfws.v1 import peer_pb2 as pb

if TYPE_CHECKING:
    from mabfws._protocol.trading.agent import TradingAgent

Entry = dict[str, Any]

_SUMS = {outcomes: sign for sign, outcomes in RELATIONS.items()} | {16: "increase", 17: "assign"}


def plainly(message: Any) -> Entry:
    """Every field that is set, so that what has no decoding of its own still shows."""

    def value_of(field: Any, value: Any) -> Any:
        if field.message_type:
            return plainly(value)
        if field.enum_type:
            return field.enum_type.values_by_number[value].name
        return value.hex() if isinstance(value, bytes) else value

    entry: Entry = {}
    for field, value in message.ListFields():
        if field.message_type and field.message_type.GetOptions().map_entry:
            item = field.message_type.fields_by_name["value"]
            entry[field.name] = {key: value_of(item, value[key]) for key in sorted(value)}
        else:
            entry[field.name] = [value_of(field, v) for v in value] if field.is_repeated else value_of(field, value)
    return entry


def _token(token: Token) -> Entry:
    return {"token": token.tag.hex(), "unmet_private_goals": token.unmet}


def _handle(handle: int) -> str | None:
    return f"{handle:016x}" if handle else None


def _cost(data: bytes) -> float:
    return from_units(cost_from_bytes(data))


def _times(schedule: pb.Timetable) -> Entry:
    begins = {"begins": list(map(_cost, schedule.begins))} if schedule.begins else {}
    return begins | {name: _cost(getattr(schedule, name)) for name in ("duration", "saving") if getattr(schedule, name)}


def transcribe_execution(mailbox: Mailbox, keep: Callable[[Entry], None]) -> None:
    """Or a rolling plan's planning. What is nested is left to its own."""

    def witness(to: int, envelope: pb.Envelope, _: Any) -> None:
        if (kind := envelope.WhichOneof("body") or "") != "nested":
            entry = plainly(envelope)
            keep({"from": mailbox.me, "to": to, "kind": kind, "bytes": envelope.ByteSize(), **entry.pop(kind), **entry})

    mailbox.witness = witness


def transcribe_trades(agent: "TradingAgent", keep: Callable[[Entry], None]) -> None:
    """Pooled orders are named, where the agent has them. Blinded tables are left as they are sent."""

    def names(numbers: Iterable[int]) -> list[str]:
        requests = agent.pool.requests if agent.pool else ()
        return [str(request.order) if (request := requests[number]) else f"order {number}" for number in numbers]

    def witness(to: int, envelope: pb.Envelope, _: Any) -> None:
        kind, entry = envelope.WhichOneof("body") or "", plainly(envelope)
        fields = entry.pop(kind)
        fields |= {name: names(fields[name]) for name in ("served", "waiting") if name in fields}
        if "menus" in fields:
            menus = ((iter(names(menu.orders)), menu.sizes) for menu in envelope.menus.menus)
            fields["menus"] = [[list(islice(orders, size)) for size in sizes] for orders, sizes in menus]
        keep({"from": agent.mailbox.me, "to": to, "kind": kind, "bytes": envelope.ByteSize(), **entry, **fields})

    agent.mailbox.witness = witness


class Transcriber:
    """Becomes an agent's witness, and gives `keep` each entry before its message leaves."""

    def __init__(self, agent: Agent, keep: Callable[[Entry], None]) -> None:
        self._agent = agent
        self._keep = keep
        self._names: list[str] = []
        self._readers: dict[int, BatchReader] = {}
        self._asked: dict[int, int] = {}  # by search: the states in this agent's check
        agent.mailbox.witness = self._witness

    def _witness(self, to: int, envelope: pb.Envelope, under_mask: Any) -> None:
        kind = envelope.WhichOneof("body") or ""
        entry, body = plainly(envelope), getattr(envelope, kind)
        fields = entry.pop(kind) | (self._decoded(to, body, under_mask) or {})
        head = {"from": self._agent.mailbox.me, "to": to, "kind": kind, "bytes": envelope.ByteSize()}
        self._keep({**head, **entry, **{name: value for name, value in fields.items() if value is not None}})

    def _facts(self, numbers: Iterable[int]) -> list[str]:
        if not self._names and self._agent.startup_result:
            self._names = list(map(show, self._agent.startup_result.layout.facts))
        return [self._names[number] for number in numbers]

    def _facts_at(self, places: Iterable[int]) -> list[str]:
        union = self._agent.fact_union.facts
        return [show(union[place]) for place in places]

    def _columns(self, columns: Mapping[int, int]) -> dict[str, list[int]] | None:
        return dict(zip(self._facts(columns), (list(members(bits)) for bits in columns.values()), strict=True)) or None

    def _decoded(self, to: int, body: Any, under_mask: Any) -> Entry | None:
        """What stands for the packed and numbered fields. None removes one."""
        match body:
            case pb.Seed():  # a start-up begins, and after a restart all facts get new numbers
                self._names, self._readers, self._asked = [], {}, {}
            case pb.Offer():
                return self._offer(body, under_mask)
            case pb.Pooled():
                return self._announced(body)
            case pb.Layout():
                return self._layout(body)
            case pb.Ready():
                return {"tokens": list(map(_token, tokens_in(b"".join(body.tokens))))}
            case pb.Trace() | pb.Order() if body.HasField("last"):
                return {"last": self._last_state(body.last)}
            case pb.Trace() | pb.Order() if body.HasField("timeline"):
                handle = {"state": _handle(body.state)} if isinstance(body, pb.Trace) else {}
                return {"timeline": self._timeline(body.timeline), **handle}
            case pb.Baton():
                return {"mark": _handle(body.mark)}
            case pb.Turns():
                return {name: list(map(_handle, getattr(body, name))) or None for name in ("starts", "ends")}
            case pb.Timelines():
                return {"timelines": list(map(self._timeline, body.timelines))}
            case pb.Batch():
                return {"states": self._states(to, body), **dict.fromkeys(("tokens", "records", "costs", "hints"))}
            case pb.Question():
                tokens = tokens_in(body.tokens)
                states = self._asked[body.lane] = len(tokens) or self._asked[body.lane]
                columns = {name: self._columns(updates_in(getattr(body, name), states)) for name in ("news", "kept")}
                return {"tokens": list(map(_token, tokens)) or None, **columns}
            case pb.Answer():
                steps = [count for (count,) in struct.iter_unpack("<H", body.steps)]
                updates = self._columns(updates_in(body.news, len(steps) or 8 * len(body.goals_reached)))
                reached = None if steps else list(members(int.from_bytes(body.goals_reached, "little")))
                return {"news": updates, "goals_reached": reached, "steps": steps or None}
            case pb.Scout() | pb.Supply():
                lists = {
                    name: self._facts(memoryview(getattr(body, name)).cast("I")) for name in ("facts", "false_facts")
                }
                distances = memoryview(body.distances).cast("f").tolist()
                return {name: values or None for name, values in lists.items()} | {"distances": distances or None}
            case pb.Replay():
                public = {fact: int.from_bytes(body.public[fact], "little") for fact in sorted(body.public)}
                saved = {version: _cost(body.saved[version]) for version in sorted(body.saved)}
                valid = list(members(int.from_bytes(body.valid, "little")))
                values = {
                    self._fluent(mark // 2): {str(value): list(members(some)) for value, some in sorted(spread.items())}
                    for mark, spread in sorted(elimination_from_proto(body).values.items())
                }
                entry = {"valid": valid, "saved": saved, "values": values}
                return {"public": self._columns(public)} | {name: value or None for name, value in entry.items()}
            case pb.Footprints():
                rows = {name: [self._facts(row.values) for row in getattr(body, name)] for name in ("reads", "writes")}
                return rows | {name: list(map(_cost, getattr(body, name))) or None for name in ("costs", "spans")}
            case pb.Timetable():
                return _times(body)
            case pb.Traced():
                schedule = (
                    {"timetable": plainly(body.timetable) | _times(body.timetable)} if body.timetable.plan else {}
                )
                return {"masked_cost": {"under_the_mask": from_units(under_mask)}, **schedule}
        return self._of_a_partial_plan(body)

    def _of_a_partial_plan(self, body: Any) -> Entry | None:
        match body:
            case pb.Fitting():
                return {"turns": [plainly(turn) | self._projections(turn) | self._matters(turn) for turn in body.turns]}
            case pb.Chains():
                return {"chains": [plainly(route) | self._projections(route) for route in body.chains]}
            case pb.Fair():
                return self._projections(body)
            case pb.Rota():
                return {"able": [list(members(int.from_bytes(able, "little"))) for able in body.able]}
        return None

    def _projections(self, message: pb.Fit | pb.Chain | pb.Fair) -> Entry:
        assert self._agent.startup_result
        projections = list(map(self._projection, projections_in(message.sides, self._agent.startup_result.layout)))
        return {"sides": projections} if projections else {}

    def _projection(self, projection: Projection) -> Entry:
        entry = {name: self._facts(facts) for name, facts in projection._asdict().items() if facts and name != "sums"}
        sums = [
            f"({_SUMS.get(kind, '/=')} {self._fluent(n)} {constant})" for n, kind, constant in sums_in(projection.sums)
        ]
        return entry | ({"sums": sums} if sums else {})

    def _fluent(self, number: int) -> str:
        assert self._agent.startup_result
        return show(self._agent.startup_result.layout.facts[2 * number][1:])

    def _values(self, values: Iterable[tuple[int, object]]) -> Entry:
        return {self._fluent(number): None if value is None else str(value) for number, value in values}

    def _matters(self, turn: pb.Fit) -> Entry:
        assert self._agent.startup_result
        layout = self._agent.startup_result.layout
        goals = [*self._facts(layout.goals), *(f"(not {goal})" for goal in self._facts(layout.negated_goals))]
        goals += [f"the private goals of agent {agent}" for agent in range(self._agent.mailbox.agents)]
        matters = {
            ("(not {})" if is_false else "{}").format(*self._facts([fact])): [goals[goal] for goal in members(row)]
            for fact, is_false, row in matters_in(turn.matters, len(goals))
        }
        return {"matters": matters} if matters else {}

    def _offer(self, offer: pb.Offer, hidden: Any) -> Entry:
        if isinstance(hidden, Summary):
            union = set(self._agent.fact_union.facts)
            facts = {name: sorted(union.intersection(getattr(hidden, name))) for name in SUMMARY_LISTS}
            hidden = {name: list(map(show, each)) for name, each in facts.items()} | {"closes": hidden.closes}
        else:
            hidden = list(map(show, sorted(hidden)))
        lists = {name: self._facts_at(getattr(offer, name)) or None for name in ("reads", "adds")}
        return {"masked": {"under_the_mask": hidden}, "masked_grid": None, "masked_axes": None, **lists}

    def _announced(self, announcement: pb.Pooled) -> Entry:
        union = self._agent.fact_union
        facts = [
            *map(show, union.in_grid(announcement)),
            *(f"({line})" for line in announcement.facts.split("\n") if line),
        ]
        return {
            "facts": facts,
            "from_grid": None,
            "axes": [f"({line})" for line in announcement.axes.split("\n") if line] or None,
            "blocks": list(unpack(announcement.blocks, len(union.facts))) or None,
        }

    def _layout(self, layout: pb.Layout) -> Entry:
        union = self._agent.fact_union.facts
        facts = list(map(show, in_layout(union, unpack(layout.packed_places, len(union)), False)))
        entry: Entry = {"facts": facts, **dict.fromkeys(("packed_places", "packed_reads", "packed_adds"))}
        entry |= {name: [facts[n] for n in getattr(layout, name)] for name in ("init", "goals", "negated_goals")}
        for name in ("reads", "adds"):
            rows = getattr(layout, f"packed_{name}")
            entry[name] = [[facts[n] for n in unpack(row, len(facts))] for row in rows] or None
        return entry

    def _last_state(self, last: pb.LastState) -> Entry:
        assert self._agent.startup_result
        public, values = public_in(last.public, self._agent.startup_result.layout)
        entry: Entry = {
            "facts": self._facts(members(public)),
            "tokens": list(map(_token, tokens_in(b"".join(last.tokens)))),
        }
        return entry | ({"values": self._values(enumerate(values))} if values else {})

    def _states(self, to: int, batch: pb.Batch) -> list[Entry]:
        assert self._agent.startup_result
        if to not in self._readers:
            self._readers[to] = BatchReader(self._agent.startup_result.layout, self._agent.mailbox.agents)
        return list(map(self._state, self._readers[to].read(batch)))

    def _state(self, state: SentState) -> Entry:
        return (
            {"facts": self._facts(members(state.public)), "tokens": list(map(_token, state.tokens))}
            | ({"values": self._values(enumerate(state.values))} if state.values else {})
            | ({} if state.cost is None else {"cost": from_units(state.cost)})
            | ({} if state.hint is None else {"hint": state.hint})
        )

    def _timeline(self, message: pb.Timeline) -> Entry:
        assert self._agent.startup_result
        layout = self._agent.startup_result.layout
        timeline = timeline_in(message, layout, self._agent.policy.tells_costs)

        def name(fact: int) -> str:
            return self._fluent(fact // 2) if fact < 2 * len(layout.values) else self._facts([fact])[0]

        stamps: dict[str, Entry] = {}
        for (fact, use), time in timeline.stamps.items():
            stamps.setdefault(name(fact), {})[USES[use]] = time / TICKS
        holds = [
            {"agent": agent, "fact": name(fact)} | ({"stays": True} if until is None else {"changes_by": until / TICKS})
            for agent, fact, until in timeline.holds
        ]
        decoded = self._state(timeline.state) | {
            "public": None,
            "handles": list(map(_handle, timeline.handles)),
            "penalty": from_units(timeline.penalty) or None,
            "end": timeline.end / TICKS or None,
            "latest": None if timeline.latest is None else timeline.latest / TICKS,
            "stamps": stamps or None,
            "holds": holds or None,
        }
        return {field: value for field, value in (plainly(message) | decoded).items() if value is not None}
