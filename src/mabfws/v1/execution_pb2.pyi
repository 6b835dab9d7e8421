from mabfws.v1 import coordinator_pb2 as _coordinator_pb2
from mabfws.v1 import peer_pb2 as _peer_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Letter(_message.Message):
    __slots__ = ("sequence", "version", "stop", "fault", "nested", "cue", "standing", "forecast", "notice", "reply", "functions", "briefing")
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    FAULT_FIELD_NUMBER: _ClassVar[int]
    NESTED_FIELD_NUMBER: _ClassVar[int]
    CUE_FIELD_NUMBER: _ClassVar[int]
    STANDING_FIELD_NUMBER: _ClassVar[int]
    FORECAST_FIELD_NUMBER: _ClassVar[int]
    NOTICE_FIELD_NUMBER: _ClassVar[int]
    REPLY_FIELD_NUMBER: _ClassVar[int]
    FUNCTIONS_FIELD_NUMBER: _ClassVar[int]
    BRIEFING_FIELD_NUMBER: _ClassVar[int]
    sequence: int
    version: int
    stop: _peer_pb2.Stop
    fault: _peer_pb2.Fault
    nested: Nested
    cue: Cue
    standing: Standing
    forecast: Forecast
    notice: Notice
    reply: Reply
    functions: Functions
    briefing: Briefing
    def __init__(self, sequence: _Optional[int] = ..., version: _Optional[int] = ..., stop: _Optional[_Union[_peer_pb2.Stop, _Mapping]] = ..., fault: _Optional[_Union[_peer_pb2.Fault, _Mapping]] = ..., nested: _Optional[_Union[Nested, _Mapping]] = ..., cue: _Optional[_Union[Cue, _Mapping]] = ..., standing: _Optional[_Union[Standing, _Mapping]] = ..., forecast: _Optional[_Union[Forecast, _Mapping]] = ..., notice: _Optional[_Union[Notice, _Mapping]] = ..., reply: _Optional[_Union[Reply, _Mapping]] = ..., functions: _Optional[_Union[Functions, _Mapping]] = ..., briefing: _Optional[_Union[Briefing, _Mapping]] = ...) -> None: ...

class Cue(_message.Message):
    __slots__ = ("revise", "plan", "go", "vet", "close", "pause", "resume", "clock")
    class Revise(_message.Message):
        __slots__ = ("revision", "seats", "amendments", "is_partial", "plan", "rolls", "expects_orders", "joining")
        class JoiningEntry(_message.Message):
            __slots__ = ("key", "value")
            KEY_FIELD_NUMBER: _ClassVar[int]
            VALUE_FIELD_NUMBER: _ClassVar[int]
            key: int
            value: int
            def __init__(self, key: _Optional[int] = ..., value: _Optional[int] = ...) -> None: ...
        REVISION_FIELD_NUMBER: _ClassVar[int]
        SEATS_FIELD_NUMBER: _ClassVar[int]
        AMENDMENTS_FIELD_NUMBER: _ClassVar[int]
        IS_PARTIAL_FIELD_NUMBER: _ClassVar[int]
        PLAN_FIELD_NUMBER: _ClassVar[int]
        ROLLS_FIELD_NUMBER: _ClassVar[int]
        EXPECTS_ORDERS_FIELD_NUMBER: _ClassVar[int]
        JOINING_FIELD_NUMBER: _ClassVar[int]
        revision: int
        seats: _containers.RepeatedScalarFieldContainer[int]
        amendments: _containers.RepeatedCompositeFieldContainer[_coordinator_pb2.Change]
        is_partial: bool
        plan: Cue.Plan
        rolls: bool
        expects_orders: bool
        joining: _containers.ScalarMap[int, int]
        def __init__(self, revision: _Optional[int] = ..., seats: _Optional[_Iterable[int]] = ..., amendments: _Optional[_Iterable[_Union[_coordinator_pb2.Change, _Mapping]]] = ..., is_partial: _Optional[bool] = ..., plan: _Optional[_Union[Cue.Plan, _Mapping]] = ..., rolls: _Optional[bool] = ..., expects_orders: _Optional[bool] = ..., joining: _Optional[_Mapping[int, int]] = ...) -> None: ...
    class Plan(_message.Message):
        __slots__ = ("stage", "way", "is_modest", "trades")
        STAGE_FIELD_NUMBER: _ClassVar[int]
        WAY_FIELD_NUMBER: _ClassVar[int]
        IS_MODEST_FIELD_NUMBER: _ClassVar[int]
        TRADES_FIELD_NUMBER: _ClassVar[int]
        stage: int
        way: _coordinator_pb2.Way
        is_modest: bool
        trades: bool
        def __init__(self, stage: _Optional[int] = ..., way: _Optional[_Union[_coordinator_pb2.Way, str]] = ..., is_modest: _Optional[bool] = ..., trades: _Optional[bool] = ...) -> None: ...
    class Clock(_message.Message):
        __slots__ = ("now", "rate", "asks")
        NOW_FIELD_NUMBER: _ClassVar[int]
        RATE_FIELD_NUMBER: _ClassVar[int]
        ASKS_FIELD_NUMBER: _ClassVar[int]
        now: float
        rate: float
        asks: bool
        def __init__(self, now: _Optional[float] = ..., rate: _Optional[float] = ..., asks: _Optional[bool] = ...) -> None: ...
    class Go(_message.Message):
        __slots__ = ("revision", "is_partial")
        REVISION_FIELD_NUMBER: _ClassVar[int]
        IS_PARTIAL_FIELD_NUMBER: _ClassVar[int]
        revision: int
        is_partial: bool
        def __init__(self, revision: _Optional[int] = ..., is_partial: _Optional[bool] = ...) -> None: ...
    REVISE_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    GO_FIELD_NUMBER: _ClassVar[int]
    VET_FIELD_NUMBER: _ClassVar[int]
    CLOSE_FIELD_NUMBER: _ClassVar[int]
    PAUSE_FIELD_NUMBER: _ClassVar[int]
    RESUME_FIELD_NUMBER: _ClassVar[int]
    CLOCK_FIELD_NUMBER: _ClassVar[int]
    revise: Cue.Revise
    plan: Cue.Plan
    go: Cue.Go
    vet: _coordinator_pb2.Change
    close: bool
    pause: _coordinator_pb2.Change
    resume: bool
    clock: Cue.Clock
    def __init__(self, revise: _Optional[_Union[Cue.Revise, _Mapping]] = ..., plan: _Optional[_Union[Cue.Plan, _Mapping]] = ..., go: _Optional[_Union[Cue.Go, _Mapping]] = ..., vet: _Optional[_Union[_coordinator_pb2.Change, _Mapping]] = ..., close: _Optional[bool] = ..., pause: _Optional[_Union[_coordinator_pb2.Change, _Mapping]] = ..., resume: _Optional[bool] = ..., clock: _Optional[_Union[Cue.Clock, _Mapping]] = ...) -> None: ...

class Nested(_message.Message):
    __slots__ = ("stage", "envelope")
    STAGE_FIELD_NUMBER: _ClassVar[int]
    ENVELOPE_FIELD_NUMBER: _ClassVar[int]
    stage: int
    envelope: bytes
    def __init__(self, stage: _Optional[int] = ..., envelope: _Optional[bytes] = ...) -> None: ...

class News(_message.Message):
    __slots__ = ("facts", "goals", "withdraw", "objects", "before", "time", "terms")
    class ObjectsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    FACTS_FIELD_NUMBER: _ClassVar[int]
    GOALS_FIELD_NUMBER: _ClassVar[int]
    WITHDRAW_FIELD_NUMBER: _ClassVar[int]
    OBJECTS_FIELD_NUMBER: _ClassVar[int]
    BEFORE_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    TERMS_FIELD_NUMBER: _ClassVar[int]
    facts: _containers.RepeatedScalarFieldContainer[str]
    goals: _containers.RepeatedScalarFieldContainer[str]
    withdraw: _containers.RepeatedScalarFieldContainer[str]
    objects: _containers.ScalarMap[str, str]
    before: _containers.RepeatedScalarFieldContainer[int]
    time: int
    terms: _coordinator_pb2.OrderTerms
    def __init__(self, facts: _Optional[_Iterable[str]] = ..., goals: _Optional[_Iterable[str]] = ..., withdraw: _Optional[_Iterable[str]] = ..., objects: _Optional[_Mapping[str, str]] = ..., before: _Optional[_Iterable[int]] = ..., time: _Optional[int] = ..., terms: _Optional[_Union[_coordinator_pb2.OrderTerms, _Mapping]] = ...) -> None: ...

class Standing(_message.Message):
    __slots__ = ("revision", "done", "under_way", "cleared", "news", "leaving", "ended", "paused", "next_position", "now")
    class EndedEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: int
        value: int
        def __init__(self, key: _Optional[int] = ..., value: _Optional[int] = ...) -> None: ...
    REVISION_FIELD_NUMBER: _ClassVar[int]
    DONE_FIELD_NUMBER: _ClassVar[int]
    UNDER_WAY_FIELD_NUMBER: _ClassVar[int]
    CLEARED_FIELD_NUMBER: _ClassVar[int]
    NEWS_FIELD_NUMBER: _ClassVar[int]
    LEAVING_FIELD_NUMBER: _ClassVar[int]
    ENDED_FIELD_NUMBER: _ClassVar[int]
    PAUSED_FIELD_NUMBER: _ClassVar[int]
    NEXT_POSITION_FIELD_NUMBER: _ClassVar[int]
    NOW_FIELD_NUMBER: _ClassVar[int]
    revision: int
    done: _containers.RepeatedScalarFieldContainer[int]
    under_way: _containers.RepeatedScalarFieldContainer[int]
    cleared: _containers.RepeatedScalarFieldContainer[int]
    news: _containers.RepeatedCompositeFieldContainer[News]
    leaving: _containers.RepeatedScalarFieldContainer[int]
    ended: _containers.ScalarMap[int, int]
    paused: int
    next_position: int
    now: float
    def __init__(self, revision: _Optional[int] = ..., done: _Optional[_Iterable[int]] = ..., under_way: _Optional[_Iterable[int]] = ..., cleared: _Optional[_Iterable[int]] = ..., news: _Optional[_Iterable[_Union[News, _Mapping]]] = ..., leaving: _Optional[_Iterable[int]] = ..., ended: _Optional[_Mapping[int, int]] = ..., paused: _Optional[int] = ..., next_position: _Optional[int] = ..., now: _Optional[float] = ...) -> None: ...

class Beliefs(_message.Message):
    __slots__ = ("items", "goals", "objects", "given", "fluents", "functions", "known_objects", "private_objects", "dropped_objects")
    class Item(_message.Message):
        __slots__ = ("atom", "is_own", "holds", "value", "written", "writer", "is_doubted", "ended", "reported")
        ATOM_FIELD_NUMBER: _ClassVar[int]
        IS_OWN_FIELD_NUMBER: _ClassVar[int]
        HOLDS_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        WRITTEN_FIELD_NUMBER: _ClassVar[int]
        WRITER_FIELD_NUMBER: _ClassVar[int]
        IS_DOUBTED_FIELD_NUMBER: _ClassVar[int]
        ENDED_FIELD_NUMBER: _ClassVar[int]
        REPORTED_FIELD_NUMBER: _ClassVar[int]
        atom: str
        is_own: bool
        holds: bool
        value: str
        written: int
        writer: int
        is_doubted: bool
        ended: int
        reported: int
        def __init__(self, atom: _Optional[str] = ..., is_own: _Optional[bool] = ..., holds: _Optional[bool] = ..., value: _Optional[str] = ..., written: _Optional[int] = ..., writer: _Optional[int] = ..., is_doubted: _Optional[bool] = ..., ended: _Optional[int] = ..., reported: _Optional[int] = ...) -> None: ...
    class Goal(_message.Message):
        __slots__ = ("text", "is_own", "is_shared", "is_clients", "decided", "terms", "ended", "put_down")
        TEXT_FIELD_NUMBER: _ClassVar[int]
        IS_OWN_FIELD_NUMBER: _ClassVar[int]
        IS_SHARED_FIELD_NUMBER: _ClassVar[int]
        IS_CLIENTS_FIELD_NUMBER: _ClassVar[int]
        DECIDED_FIELD_NUMBER: _ClassVar[int]
        TERMS_FIELD_NUMBER: _ClassVar[int]
        ENDED_FIELD_NUMBER: _ClassVar[int]
        PUT_DOWN_FIELD_NUMBER: _ClassVar[int]
        text: str
        is_own: bool
        is_shared: bool
        is_clients: bool
        decided: int
        terms: _coordinator_pb2.OrderTerms
        ended: float
        put_down: str
        def __init__(self, text: _Optional[str] = ..., is_own: _Optional[bool] = ..., is_shared: _Optional[bool] = ..., is_clients: _Optional[bool] = ..., decided: _Optional[int] = ..., terms: _Optional[_Union[_coordinator_pb2.OrderTerms, _Mapping]] = ..., ended: _Optional[float] = ..., put_down: _Optional[str] = ...) -> None: ...
    class ObjectsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class GivenEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class KnownObjectsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class PrivateObjectsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    ITEMS_FIELD_NUMBER: _ClassVar[int]
    GOALS_FIELD_NUMBER: _ClassVar[int]
    OBJECTS_FIELD_NUMBER: _ClassVar[int]
    GIVEN_FIELD_NUMBER: _ClassVar[int]
    FLUENTS_FIELD_NUMBER: _ClassVar[int]
    FUNCTIONS_FIELD_NUMBER: _ClassVar[int]
    KNOWN_OBJECTS_FIELD_NUMBER: _ClassVar[int]
    PRIVATE_OBJECTS_FIELD_NUMBER: _ClassVar[int]
    DROPPED_OBJECTS_FIELD_NUMBER: _ClassVar[int]
    items: _containers.RepeatedCompositeFieldContainer[Beliefs.Item]
    goals: _containers.RepeatedCompositeFieldContainer[Beliefs.Goal]
    objects: _containers.ScalarMap[str, str]
    given: _containers.ScalarMap[str, str]
    fluents: _containers.RepeatedScalarFieldContainer[str]
    functions: _containers.RepeatedScalarFieldContainer[str]
    known_objects: _containers.ScalarMap[str, str]
    private_objects: _containers.ScalarMap[str, str]
    dropped_objects: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, items: _Optional[_Iterable[_Union[Beliefs.Item, _Mapping]]] = ..., goals: _Optional[_Iterable[_Union[Beliefs.Goal, _Mapping]]] = ..., objects: _Optional[_Mapping[str, str]] = ..., given: _Optional[_Mapping[str, str]] = ..., fluents: _Optional[_Iterable[str]] = ..., functions: _Optional[_Iterable[str]] = ..., known_objects: _Optional[_Mapping[str, str]] = ..., private_objects: _Optional[_Mapping[str, str]] = ..., dropped_objects: _Optional[_Iterable[str]] = ...) -> None: ...

class Briefing(_message.Message):
    __slots__ = ("beliefs", "revision", "next_position", "share", "pending", "cleared", "has_functions", "time", "rolls", "is_rolling", "now", "seats", "changed")
    BELIEFS_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    NEXT_POSITION_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    PENDING_FIELD_NUMBER: _ClassVar[int]
    CLEARED_FIELD_NUMBER: _ClassVar[int]
    HAS_FUNCTIONS_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    ROLLS_FIELD_NUMBER: _ClassVar[int]
    IS_ROLLING_FIELD_NUMBER: _ClassVar[int]
    NOW_FIELD_NUMBER: _ClassVar[int]
    SEATS_FIELD_NUMBER: _ClassVar[int]
    CHANGED_FIELD_NUMBER: _ClassVar[int]
    beliefs: Beliefs
    revision: int
    next_position: int
    share: str
    pending: _containers.RepeatedCompositeFieldContainer[Entry.Announced]
    cleared: _containers.RepeatedScalarFieldContainer[int]
    has_functions: bool
    time: int
    rolls: bool
    is_rolling: bool
    now: float
    seats: _containers.RepeatedScalarFieldContainer[int]
    changed: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, beliefs: _Optional[_Union[Beliefs, _Mapping]] = ..., revision: _Optional[int] = ..., next_position: _Optional[int] = ..., share: _Optional[str] = ..., pending: _Optional[_Iterable[_Union[Entry.Announced, _Mapping]]] = ..., cleared: _Optional[_Iterable[int]] = ..., has_functions: _Optional[bool] = ..., time: _Optional[int] = ..., rolls: _Optional[bool] = ..., is_rolling: _Optional[bool] = ..., now: _Optional[float] = ..., seats: _Optional[_Iterable[int]] = ..., changed: _Optional[_Iterable[str]] = ...) -> None: ...

class Functions(_message.Message):
    __slots__ = ("stage", "names")
    STAGE_FIELD_NUMBER: _ClassVar[int]
    NAMES_FIELD_NUMBER: _ClassVar[int]
    stage: int
    names: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, stage: _Optional[int] = ..., names: _Optional[_Iterable[str]] = ...) -> None: ...

class Forecast(_message.Message):
    __slots__ = ("stage", "effects")
    class Effect(_message.Message):
        __slots__ = ("adds", "deletes", "values", "borrows")
        class ValuesEntry(_message.Message):
            __slots__ = ("key", "value")
            KEY_FIELD_NUMBER: _ClassVar[int]
            VALUE_FIELD_NUMBER: _ClassVar[int]
            key: str
            value: str
            def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
        ADDS_FIELD_NUMBER: _ClassVar[int]
        DELETES_FIELD_NUMBER: _ClassVar[int]
        VALUES_FIELD_NUMBER: _ClassVar[int]
        BORROWS_FIELD_NUMBER: _ClassVar[int]
        adds: _containers.RepeatedScalarFieldContainer[str]
        deletes: _containers.RepeatedScalarFieldContainer[str]
        values: _containers.ScalarMap[str, str]
        borrows: _containers.RepeatedScalarFieldContainer[str]
        def __init__(self, adds: _Optional[_Iterable[str]] = ..., deletes: _Optional[_Iterable[str]] = ..., values: _Optional[_Mapping[str, str]] = ..., borrows: _Optional[_Iterable[str]] = ...) -> None: ...
    STAGE_FIELD_NUMBER: _ClassVar[int]
    EFFECTS_FIELD_NUMBER: _ClassVar[int]
    stage: int
    effects: _containers.RepeatedCompositeFieldContainer[Forecast.Effect]
    def __init__(self, stage: _Optional[int] = ..., effects: _Optional[_Iterable[_Union[Forecast.Effect, _Mapping]]] = ...) -> None: ...

class Notice(_message.Message):
    __slots__ = ("revision", "is_due", "is_clear", "is_done", "is_dropped", "handover", "ended", "effect", "now")
    REVISION_FIELD_NUMBER: _ClassVar[int]
    IS_DUE_FIELD_NUMBER: _ClassVar[int]
    IS_CLEAR_FIELD_NUMBER: _ClassVar[int]
    IS_DONE_FIELD_NUMBER: _ClassVar[int]
    IS_DROPPED_FIELD_NUMBER: _ClassVar[int]
    HANDOVER_FIELD_NUMBER: _ClassVar[int]
    ENDED_FIELD_NUMBER: _ClassVar[int]
    EFFECT_FIELD_NUMBER: _ClassVar[int]
    NOW_FIELD_NUMBER: _ClassVar[int]
    revision: int
    is_due: int
    is_clear: int
    is_done: int
    is_dropped: int
    handover: Handover
    ended: int
    effect: Forecast.Effect
    now: float
    def __init__(self, revision: _Optional[int] = ..., is_due: _Optional[int] = ..., is_clear: _Optional[int] = ..., is_done: _Optional[int] = ..., is_dropped: _Optional[int] = ..., handover: _Optional[_Union[Handover, _Mapping]] = ..., ended: _Optional[int] = ..., effect: _Optional[_Union[Forecast.Effect, _Mapping]] = ..., now: _Optional[float] = ...) -> None: ...

class Handover(_message.Message):
    __slots__ = ("stage", "expected", "is_next")
    STAGE_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_FIELD_NUMBER: _ClassVar[int]
    IS_NEXT_FIELD_NUMBER: _ClassVar[int]
    stage: str
    expected: float
    is_next: bool
    def __init__(self, stage: _Optional[str] = ..., expected: _Optional[float] = ..., is_next: _Optional[bool] = ...) -> None: ...

class Reply(_message.Message):
    __slots__ = ("need", "stored", "headway", "vetted", "closed", "paused", "rolls", "orders", "clocked")
    class Stored(_message.Message):
        __slots__ = ("stage", "is_void", "steps", "is_partial", "leaves", "has_news", "share", "disclosed")
        STAGE_FIELD_NUMBER: _ClassVar[int]
        IS_VOID_FIELD_NUMBER: _ClassVar[int]
        STEPS_FIELD_NUMBER: _ClassVar[int]
        IS_PARTIAL_FIELD_NUMBER: _ClassVar[int]
        LEAVES_FIELD_NUMBER: _ClassVar[int]
        HAS_NEWS_FIELD_NUMBER: _ClassVar[int]
        SHARE_FIELD_NUMBER: _ClassVar[int]
        DISCLOSED_FIELD_NUMBER: _ClassVar[int]
        stage: int
        is_void: bool
        steps: int
        is_partial: bool
        leaves: bool
        has_news: bool
        share: str
        disclosed: _containers.RepeatedScalarFieldContainer[str]
        def __init__(self, stage: _Optional[int] = ..., is_void: _Optional[bool] = ..., steps: _Optional[int] = ..., is_partial: _Optional[bool] = ..., leaves: _Optional[bool] = ..., has_news: _Optional[bool] = ..., share: _Optional[str] = ..., disclosed: _Optional[_Iterable[str]] = ...) -> None: ...
    class Rolls(_message.Message):
        __slots__ = ("prefers", "must", "has_fleet")
        PREFERS_FIELD_NUMBER: _ClassVar[int]
        MUST_FIELD_NUMBER: _ClassVar[int]
        HAS_FLEET_FIELD_NUMBER: _ClassVar[int]
        prefers: bool
        must: bool
        has_fleet: bool
        def __init__(self, prefers: _Optional[bool] = ..., must: _Optional[bool] = ..., has_fleet: _Optional[bool] = ...) -> None: ...
    class Orders(_message.Message):
        __slots__ = ("changed", "gone")
        CHANGED_FIELD_NUMBER: _ClassVar[int]
        GONE_FIELD_NUMBER: _ClassVar[int]
        changed: _containers.RepeatedCompositeFieldContainer[_coordinator_pb2.OrderStatus]
        gone: _containers.RepeatedScalarFieldContainer[str]
        def __init__(self, changed: _Optional[_Iterable[_Union[_coordinator_pb2.OrderStatus, _Mapping]]] = ..., gone: _Optional[_Iterable[str]] = ...) -> None: ...
    class Clocked(_message.Message):
        __slots__ = ("sent", "taken")
        SENT_FIELD_NUMBER: _ClassVar[int]
        TAKEN_FIELD_NUMBER: _ClassVar[int]
        sent: int
        taken: int
        def __init__(self, sent: _Optional[int] = ..., taken: _Optional[int] = ...) -> None: ...
    class Vetted(_message.Message):
        __slots__ = ("unknown",)
        UNKNOWN_FIELD_NUMBER: _ClassVar[int]
        unknown: _containers.RepeatedScalarFieldContainer[int]
        def __init__(self, unknown: _Optional[_Iterable[int]] = ...) -> None: ...
    class Paused(_message.Message):
        __slots__ = ("refused",)
        REFUSED_FIELD_NUMBER: _ClassVar[int]
        refused: _containers.RepeatedScalarFieldContainer[int]
        def __init__(self, refused: _Optional[_Iterable[int]] = ...) -> None: ...
    class Closed(_message.Message):
        __slots__ = ("wants_revision", "is_partial", "left_out")
        WANTS_REVISION_FIELD_NUMBER: _ClassVar[int]
        IS_PARTIAL_FIELD_NUMBER: _ClassVar[int]
        LEFT_OUT_FIELD_NUMBER: _ClassVar[int]
        wants_revision: bool
        is_partial: bool
        left_out: _containers.RepeatedScalarFieldContainer[str]
        def __init__(self, wants_revision: _Optional[bool] = ..., is_partial: _Optional[bool] = ..., left_out: _Optional[_Iterable[str]] = ...) -> None: ...
    NEED_FIELD_NUMBER: _ClassVar[int]
    STORED_FIELD_NUMBER: _ClassVar[int]
    HEADWAY_FIELD_NUMBER: _ClassVar[int]
    VETTED_FIELD_NUMBER: _ClassVar[int]
    CLOSED_FIELD_NUMBER: _ClassVar[int]
    PAUSED_FIELD_NUMBER: _ClassVar[int]
    ROLLS_FIELD_NUMBER: _ClassVar[int]
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    CLOCKED_FIELD_NUMBER: _ClassVar[int]
    need: _coordinator_pb2.Way
    stored: Reply.Stored
    headway: _coordinator_pb2.Headway
    vetted: Reply.Vetted
    closed: Reply.Closed
    paused: Reply.Paused
    rolls: Reply.Rolls
    orders: Reply.Orders
    clocked: Reply.Clocked
    def __init__(self, need: _Optional[_Union[_coordinator_pb2.Way, str]] = ..., stored: _Optional[_Union[Reply.Stored, _Mapping]] = ..., headway: _Optional[_Union[_coordinator_pb2.Headway, _Mapping]] = ..., vetted: _Optional[_Union[Reply.Vetted, _Mapping]] = ..., closed: _Optional[_Union[Reply.Closed, _Mapping]] = ..., paused: _Optional[_Union[Reply.Paused, _Mapping]] = ..., rolls: _Optional[_Union[Reply.Rolls, _Mapping]] = ..., orders: _Optional[_Union[Reply.Orders, _Mapping]] = ..., clocked: _Optional[_Union[Reply.Clocked, _Mapping]] = ...) -> None: ...

class Entry(_message.Message):
    __slots__ = ("revised", "committed", "changed", "handed_out", "cleared", "done", "leaves", "paused", "handed_over", "announced", "dropped", "finished", "recalled", "briefed", "snapshot", "unfixed", "time", "now")
    class OwnStep(_message.Message):
        __slots__ = ("action", "arguments", "cost", "duration", "position", "is_ahead")
        ACTION_FIELD_NUMBER: _ClassVar[int]
        ARGUMENTS_FIELD_NUMBER: _ClassVar[int]
        COST_FIELD_NUMBER: _ClassVar[int]
        DURATION_FIELD_NUMBER: _ClassVar[int]
        POSITION_FIELD_NUMBER: _ClassVar[int]
        IS_AHEAD_FIELD_NUMBER: _ClassVar[int]
        action: str
        arguments: _containers.RepeatedScalarFieldContainer[str]
        cost: float
        duration: float
        position: int
        is_ahead: bool
        def __init__(self, action: _Optional[str] = ..., arguments: _Optional[_Iterable[str]] = ..., cost: _Optional[float] = ..., duration: _Optional[float] = ..., position: _Optional[int] = ..., is_ahead: _Optional[bool] = ...) -> None: ...
    class Request(_message.Message):
        __slots__ = ("goal", "source", "target", "before", "after", "is_withdrawn")
        GOAL_FIELD_NUMBER: _ClassVar[int]
        SOURCE_FIELD_NUMBER: _ClassVar[int]
        TARGET_FIELD_NUMBER: _ClassVar[int]
        BEFORE_FIELD_NUMBER: _ClassVar[int]
        AFTER_FIELD_NUMBER: _ClassVar[int]
        IS_WITHDRAWN_FIELD_NUMBER: _ClassVar[int]
        goal: str
        source: str
        target: str
        before: int
        after: int
        is_withdrawn: bool
        def __init__(self, goal: _Optional[str] = ..., source: _Optional[str] = ..., target: _Optional[str] = ..., before: _Optional[int] = ..., after: _Optional[int] = ..., is_withdrawn: _Optional[bool] = ...) -> None: ...
    class Route(_message.Message):
        __slots__ = ("vehicle", "requests")
        VEHICLE_FIELD_NUMBER: _ClassVar[int]
        REQUESTS_FIELD_NUMBER: _ClassVar[int]
        vehicle: str
        requests: _containers.RepeatedCompositeFieldContainer[Entry.Request]
        def __init__(self, vehicle: _Optional[str] = ..., requests: _Optional[_Iterable[_Union[Entry.Request, _Mapping]]] = ...) -> None: ...
    class Announced(_message.Message):
        __slots__ = ("position", "actor", "effect", "step", "vehicle", "then", "is_inside", "gives", "since")
        POSITION_FIELD_NUMBER: _ClassVar[int]
        ACTOR_FIELD_NUMBER: _ClassVar[int]
        EFFECT_FIELD_NUMBER: _ClassVar[int]
        STEP_FIELD_NUMBER: _ClassVar[int]
        VEHICLE_FIELD_NUMBER: _ClassVar[int]
        THEN_FIELD_NUMBER: _ClassVar[int]
        IS_INSIDE_FIELD_NUMBER: _ClassVar[int]
        GIVES_FIELD_NUMBER: _ClassVar[int]
        SINCE_FIELD_NUMBER: _ClassVar[int]
        position: int
        actor: int
        effect: Forecast.Effect
        step: Entry.OwnStep
        vehicle: str
        then: _containers.RepeatedCompositeFieldContainer[Entry.OwnStep]
        is_inside: bool
        gives: Entry.Request
        since: float
        def __init__(self, position: _Optional[int] = ..., actor: _Optional[int] = ..., effect: _Optional[_Union[Forecast.Effect, _Mapping]] = ..., step: _Optional[_Union[Entry.OwnStep, _Mapping]] = ..., vehicle: _Optional[str] = ..., then: _Optional[_Iterable[_Union[Entry.OwnStep, _Mapping]]] = ..., is_inside: _Optional[bool] = ..., gives: _Optional[_Union[Entry.Request, _Mapping]] = ..., since: _Optional[float] = ...) -> None: ...
    class Revised(_message.Message):
        __slots__ = ("standing", "amendments", "seats", "way", "changes", "actors", "effects", "steps", "share", "left_out", "pooled", "fluents", "functions", "routes", "reasons", "joining")
        class ReasonsEntry(_message.Message):
            __slots__ = ("key", "value")
            KEY_FIELD_NUMBER: _ClassVar[int]
            VALUE_FIELD_NUMBER: _ClassVar[int]
            key: str
            value: str
            def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
        STANDING_FIELD_NUMBER: _ClassVar[int]
        AMENDMENTS_FIELD_NUMBER: _ClassVar[int]
        SEATS_FIELD_NUMBER: _ClassVar[int]
        WAY_FIELD_NUMBER: _ClassVar[int]
        CHANGES_FIELD_NUMBER: _ClassVar[int]
        ACTORS_FIELD_NUMBER: _ClassVar[int]
        EFFECTS_FIELD_NUMBER: _ClassVar[int]
        STEPS_FIELD_NUMBER: _ClassVar[int]
        SHARE_FIELD_NUMBER: _ClassVar[int]
        LEFT_OUT_FIELD_NUMBER: _ClassVar[int]
        POOLED_FIELD_NUMBER: _ClassVar[int]
        FLUENTS_FIELD_NUMBER: _ClassVar[int]
        FUNCTIONS_FIELD_NUMBER: _ClassVar[int]
        ROUTES_FIELD_NUMBER: _ClassVar[int]
        REASONS_FIELD_NUMBER: _ClassVar[int]
        JOINING_FIELD_NUMBER: _ClassVar[int]
        standing: Standing
        amendments: _containers.RepeatedCompositeFieldContainer[_coordinator_pb2.Change]
        seats: _containers.RepeatedScalarFieldContainer[int]
        way: _coordinator_pb2.Way
        changes: int
        actors: _containers.RepeatedScalarFieldContainer[int]
        effects: _containers.RepeatedCompositeFieldContainer[Forecast.Effect]
        steps: _containers.RepeatedCompositeFieldContainer[Entry.OwnStep]
        share: str
        left_out: _containers.RepeatedScalarFieldContainer[str]
        pooled: News
        fluents: _containers.RepeatedScalarFieldContainer[str]
        functions: Functions
        routes: _containers.RepeatedCompositeFieldContainer[Entry.Route]
        reasons: _containers.ScalarMap[str, str]
        joining: _containers.RepeatedScalarFieldContainer[int]
        def __init__(self, standing: _Optional[_Union[Standing, _Mapping]] = ..., amendments: _Optional[_Iterable[_Union[_coordinator_pb2.Change, _Mapping]]] = ..., seats: _Optional[_Iterable[int]] = ..., way: _Optional[_Union[_coordinator_pb2.Way, str]] = ..., changes: _Optional[int] = ..., actors: _Optional[_Iterable[int]] = ..., effects: _Optional[_Iterable[_Union[Forecast.Effect, _Mapping]]] = ..., steps: _Optional[_Iterable[_Union[Entry.OwnStep, _Mapping]]] = ..., share: _Optional[str] = ..., left_out: _Optional[_Iterable[str]] = ..., pooled: _Optional[_Union[News, _Mapping]] = ..., fluents: _Optional[_Iterable[str]] = ..., functions: _Optional[_Union[Functions, _Mapping]] = ..., routes: _Optional[_Iterable[_Union[Entry.Route, _Mapping]]] = ..., reasons: _Optional[_Mapping[str, str]] = ..., joining: _Optional[_Iterable[int]] = ...) -> None: ...
    class Changed(_message.Message):
        __slots__ = ("change", "request", "done", "failed", "is_cancelled")
        CHANGE_FIELD_NUMBER: _ClassVar[int]
        REQUEST_FIELD_NUMBER: _ClassVar[int]
        DONE_FIELD_NUMBER: _ClassVar[int]
        FAILED_FIELD_NUMBER: _ClassVar[int]
        IS_CANCELLED_FIELD_NUMBER: _ClassVar[int]
        change: _coordinator_pb2.Change
        request: str
        done: int
        failed: int
        is_cancelled: bool
        def __init__(self, change: _Optional[_Union[_coordinator_pb2.Change, _Mapping]] = ..., request: _Optional[str] = ..., done: _Optional[int] = ..., failed: _Optional[int] = ..., is_cancelled: _Optional[bool] = ...) -> None: ...
    REVISED_FIELD_NUMBER: _ClassVar[int]
    COMMITTED_FIELD_NUMBER: _ClassVar[int]
    CHANGED_FIELD_NUMBER: _ClassVar[int]
    HANDED_OUT_FIELD_NUMBER: _ClassVar[int]
    CLEARED_FIELD_NUMBER: _ClassVar[int]
    DONE_FIELD_NUMBER: _ClassVar[int]
    LEAVES_FIELD_NUMBER: _ClassVar[int]
    PAUSED_FIELD_NUMBER: _ClassVar[int]
    HANDED_OVER_FIELD_NUMBER: _ClassVar[int]
    ANNOUNCED_FIELD_NUMBER: _ClassVar[int]
    DROPPED_FIELD_NUMBER: _ClassVar[int]
    FINISHED_FIELD_NUMBER: _ClassVar[int]
    RECALLED_FIELD_NUMBER: _ClassVar[int]
    BRIEFED_FIELD_NUMBER: _ClassVar[int]
    SNAPSHOT_FIELD_NUMBER: _ClassVar[int]
    UNFIXED_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    NOW_FIELD_NUMBER: _ClassVar[int]
    revised: Entry.Revised
    committed: bool
    changed: Entry.Changed
    handed_out: int
    cleared: int
    done: int
    leaves: bool
    paused: bool
    handed_over: News
    announced: Entry.Announced
    dropped: int
    finished: str
    recalled: Beliefs
    briefed: Briefing
    snapshot: Snapshot
    unfixed: str
    time: int
    now: float
    def __init__(self, revised: _Optional[_Union[Entry.Revised, _Mapping]] = ..., committed: _Optional[bool] = ..., changed: _Optional[_Union[Entry.Changed, _Mapping]] = ..., handed_out: _Optional[int] = ..., cleared: _Optional[int] = ..., done: _Optional[int] = ..., leaves: _Optional[bool] = ..., paused: _Optional[bool] = ..., handed_over: _Optional[_Union[News, _Mapping]] = ..., announced: _Optional[_Union[Entry.Announced, _Mapping]] = ..., dropped: _Optional[int] = ..., finished: _Optional[str] = ..., recalled: _Optional[_Union[Beliefs, _Mapping]] = ..., briefed: _Optional[_Union[Briefing, _Mapping]] = ..., snapshot: _Optional[_Union[Snapshot, _Mapping]] = ..., unfixed: _Optional[str] = ..., time: _Optional[int] = ..., now: _Optional[float] = ...) -> None: ...

class Snapshot(_message.Message):
    __slots__ = ("briefing", "under_way", "done_lately", "steps_done", "failures", "left_out", "leaves", "has_left", "time", "paused", "paused_privately", "has_changes", "may_unblock_goals", "failed", "requests", "crossings", "routes", "fixed", "vehicles_out", "has_finished", "vehicles_with_faults", "lead_times")
    class Failures(_message.Message):
        __slots__ = ("step", "in_a_row")
        STEP_FIELD_NUMBER: _ClassVar[int]
        IN_A_ROW_FIELD_NUMBER: _ClassVar[int]
        step: Entry.OwnStep
        in_a_row: int
        def __init__(self, step: _Optional[_Union[Entry.OwnStep, _Mapping]] = ..., in_a_row: _Optional[int] = ...) -> None: ...
    class Crossing(_message.Message):
        __slots__ = ("atom", "is_own", "value", "time", "is_step", "is_sum", "since", "told")
        ATOM_FIELD_NUMBER: _ClassVar[int]
        IS_OWN_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        TIME_FIELD_NUMBER: _ClassVar[int]
        IS_STEP_FIELD_NUMBER: _ClassVar[int]
        IS_SUM_FIELD_NUMBER: _ClassVar[int]
        SINCE_FIELD_NUMBER: _ClassVar[int]
        TOLD_FIELD_NUMBER: _ClassVar[int]
        atom: str
        is_own: bool
        value: str
        time: int
        is_step: bool
        is_sum: bool
        since: int
        told: str
        def __init__(self, atom: _Optional[str] = ..., is_own: _Optional[bool] = ..., value: _Optional[str] = ..., time: _Optional[int] = ..., is_step: _Optional[bool] = ..., is_sum: _Optional[bool] = ..., since: _Optional[int] = ..., told: _Optional[str] = ...) -> None: ...
    class DoneLatelyEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: int
        value: int
        def __init__(self, key: _Optional[int] = ..., value: _Optional[int] = ...) -> None: ...
    class LeftOutEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    BRIEFING_FIELD_NUMBER: _ClassVar[int]
    UNDER_WAY_FIELD_NUMBER: _ClassVar[int]
    DONE_LATELY_FIELD_NUMBER: _ClassVar[int]
    STEPS_DONE_FIELD_NUMBER: _ClassVar[int]
    FAILURES_FIELD_NUMBER: _ClassVar[int]
    LEFT_OUT_FIELD_NUMBER: _ClassVar[int]
    LEAVES_FIELD_NUMBER: _ClassVar[int]
    HAS_LEFT_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    PAUSED_FIELD_NUMBER: _ClassVar[int]
    PAUSED_PRIVATELY_FIELD_NUMBER: _ClassVar[int]
    HAS_CHANGES_FIELD_NUMBER: _ClassVar[int]
    MAY_UNBLOCK_GOALS_FIELD_NUMBER: _ClassVar[int]
    FAILED_FIELD_NUMBER: _ClassVar[int]
    REQUESTS_FIELD_NUMBER: _ClassVar[int]
    CROSSINGS_FIELD_NUMBER: _ClassVar[int]
    ROUTES_FIELD_NUMBER: _ClassVar[int]
    FIXED_FIELD_NUMBER: _ClassVar[int]
    VEHICLES_OUT_FIELD_NUMBER: _ClassVar[int]
    HAS_FINISHED_FIELD_NUMBER: _ClassVar[int]
    VEHICLES_WITH_FAULTS_FIELD_NUMBER: _ClassVar[int]
    LEAD_TIMES_FIELD_NUMBER: _ClassVar[int]
    briefing: Briefing
    under_way: _containers.RepeatedScalarFieldContainer[int]
    done_lately: _containers.ScalarMap[int, int]
    steps_done: int
    failures: int
    left_out: _containers.ScalarMap[str, str]
    leaves: bool
    has_left: bool
    time: int
    paused: int
    paused_privately: int
    has_changes: bool
    may_unblock_goals: bool
    failed: _containers.RepeatedCompositeFieldContainer[Snapshot.Failures]
    requests: _containers.RepeatedScalarFieldContainer[str]
    crossings: _containers.RepeatedCompositeFieldContainer[Snapshot.Crossing]
    routes: _containers.RepeatedCompositeFieldContainer[Entry.Route]
    fixed: _containers.RepeatedCompositeFieldContainer[Entry.Announced]
    vehicles_out: _containers.RepeatedScalarFieldContainer[str]
    has_finished: bool
    vehicles_with_faults: _containers.RepeatedScalarFieldContainer[str]
    lead_times: _coordinator_pb2.LeadTimes
    def __init__(self, briefing: _Optional[_Union[Briefing, _Mapping]] = ..., under_way: _Optional[_Iterable[int]] = ..., done_lately: _Optional[_Mapping[int, int]] = ..., steps_done: _Optional[int] = ..., failures: _Optional[int] = ..., left_out: _Optional[_Mapping[str, str]] = ..., leaves: _Optional[bool] = ..., has_left: _Optional[bool] = ..., time: _Optional[int] = ..., paused: _Optional[int] = ..., paused_privately: _Optional[int] = ..., has_changes: _Optional[bool] = ..., may_unblock_goals: _Optional[bool] = ..., failed: _Optional[_Iterable[_Union[Snapshot.Failures, _Mapping]]] = ..., requests: _Optional[_Iterable[str]] = ..., crossings: _Optional[_Iterable[_Union[Snapshot.Crossing, _Mapping]]] = ..., routes: _Optional[_Iterable[_Union[Entry.Route, _Mapping]]] = ..., fixed: _Optional[_Iterable[_Union[Entry.Announced, _Mapping]]] = ..., vehicles_out: _Optional[_Iterable[str]] = ..., has_finished: _Optional[bool] = ..., vehicles_with_faults: _Optional[_Iterable[str]] = ..., lead_times: _Optional[_Union[_coordinator_pb2.LeadTimes, _Mapping]] = ...) -> None: ...
