from mabfws.v1 import coordinator_pb2 as _coordinator_pb2
from mabfws.v1 import peer_pb2 as _peer_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Letter(_message.Message):
    __slots__ = ("sequence", "version", "stop", "fault", "nested", "cue", "standing", "forecast", "notice", "reply", "functions")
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
    def __init__(self, sequence: _Optional[int] = ..., version: _Optional[int] = ..., stop: _Optional[_Union[_peer_pb2.Stop, _Mapping]] = ..., fault: _Optional[_Union[_peer_pb2.Fault, _Mapping]] = ..., nested: _Optional[_Union[Nested, _Mapping]] = ..., cue: _Optional[_Union[Cue, _Mapping]] = ..., standing: _Optional[_Union[Standing, _Mapping]] = ..., forecast: _Optional[_Union[Forecast, _Mapping]] = ..., notice: _Optional[_Union[Notice, _Mapping]] = ..., reply: _Optional[_Union[Reply, _Mapping]] = ..., functions: _Optional[_Union[Functions, _Mapping]] = ...) -> None: ...

class Cue(_message.Message):
    __slots__ = ("revise", "plan", "go", "vet", "close", "pause", "resume")
    class Revise(_message.Message):
        __slots__ = ("revision", "seats", "amendments", "is_partial", "plan")
        REVISION_FIELD_NUMBER: _ClassVar[int]
        SEATS_FIELD_NUMBER: _ClassVar[int]
        AMENDMENTS_FIELD_NUMBER: _ClassVar[int]
        IS_PARTIAL_FIELD_NUMBER: _ClassVar[int]
        PLAN_FIELD_NUMBER: _ClassVar[int]
        revision: int
        seats: _containers.RepeatedScalarFieldContainer[int]
        amendments: _containers.RepeatedCompositeFieldContainer[_coordinator_pb2.Change]
        is_partial: bool
        plan: Cue.Plan
        def __init__(self, revision: _Optional[int] = ..., seats: _Optional[_Iterable[int]] = ..., amendments: _Optional[_Iterable[_Union[_coordinator_pb2.Change, _Mapping]]] = ..., is_partial: _Optional[bool] = ..., plan: _Optional[_Union[Cue.Plan, _Mapping]] = ...) -> None: ...
    class Plan(_message.Message):
        __slots__ = ("stage", "way", "is_modest")
        STAGE_FIELD_NUMBER: _ClassVar[int]
        WAY_FIELD_NUMBER: _ClassVar[int]
        IS_MODEST_FIELD_NUMBER: _ClassVar[int]
        stage: int
        way: _coordinator_pb2.Way
        is_modest: bool
        def __init__(self, stage: _Optional[int] = ..., way: _Optional[_Union[_coordinator_pb2.Way, str]] = ..., is_modest: _Optional[bool] = ...) -> None: ...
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
    revise: Cue.Revise
    plan: Cue.Plan
    go: Cue.Go
    vet: _coordinator_pb2.Change
    close: bool
    pause: _coordinator_pb2.Change
    resume: bool
    def __init__(self, revise: _Optional[_Union[Cue.Revise, _Mapping]] = ..., plan: _Optional[_Union[Cue.Plan, _Mapping]] = ..., go: _Optional[_Union[Cue.Go, _Mapping]] = ..., vet: _Optional[_Union[_coordinator_pb2.Change, _Mapping]] = ..., close: _Optional[bool] = ..., pause: _Optional[_Union[_coordinator_pb2.Change, _Mapping]] = ..., resume: _Optional[bool] = ...) -> None: ...

class Nested(_message.Message):
    __slots__ = ("stage", "envelope")
    STAGE_FIELD_NUMBER: _ClassVar[int]
    ENVELOPE_FIELD_NUMBER: _ClassVar[int]
    stage: int
    envelope: bytes
    def __init__(self, stage: _Optional[int] = ..., envelope: _Optional[bytes] = ...) -> None: ...

class News(_message.Message):
    __slots__ = ("facts", "goals", "withdraw", "objects", "before", "time")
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
    facts: _containers.RepeatedScalarFieldContainer[str]
    goals: _containers.RepeatedScalarFieldContainer[str]
    withdraw: _containers.RepeatedScalarFieldContainer[str]
    objects: _containers.ScalarMap[str, str]
    before: _containers.RepeatedScalarFieldContainer[int]
    time: int
    def __init__(self, facts: _Optional[_Iterable[str]] = ..., goals: _Optional[_Iterable[str]] = ..., withdraw: _Optional[_Iterable[str]] = ..., objects: _Optional[_Mapping[str, str]] = ..., before: _Optional[_Iterable[int]] = ..., time: _Optional[int] = ...) -> None: ...

class Standing(_message.Message):
    __slots__ = ("revision", "done", "under_way", "cleared", "news", "leaving", "ended", "paused")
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
    revision: int
    done: _containers.RepeatedScalarFieldContainer[int]
    under_way: _containers.RepeatedScalarFieldContainer[int]
    cleared: _containers.RepeatedScalarFieldContainer[int]
    news: _containers.RepeatedCompositeFieldContainer[News]
    leaving: _containers.RepeatedScalarFieldContainer[int]
    ended: _containers.ScalarMap[int, int]
    paused: int
    def __init__(self, revision: _Optional[int] = ..., done: _Optional[_Iterable[int]] = ..., under_way: _Optional[_Iterable[int]] = ..., cleared: _Optional[_Iterable[int]] = ..., news: _Optional[_Iterable[_Union[News, _Mapping]]] = ..., leaving: _Optional[_Iterable[int]] = ..., ended: _Optional[_Mapping[int, int]] = ..., paused: _Optional[int] = ...) -> None: ...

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
    __slots__ = ("revision", "is_due", "is_clear", "is_done", "ended")
    REVISION_FIELD_NUMBER: _ClassVar[int]
    IS_DUE_FIELD_NUMBER: _ClassVar[int]
    IS_CLEAR_FIELD_NUMBER: _ClassVar[int]
    IS_DONE_FIELD_NUMBER: _ClassVar[int]
    ENDED_FIELD_NUMBER: _ClassVar[int]
    revision: int
    is_due: int
    is_clear: int
    is_done: int
    ended: int
    def __init__(self, revision: _Optional[int] = ..., is_due: _Optional[int] = ..., is_clear: _Optional[int] = ..., is_done: _Optional[int] = ..., ended: _Optional[int] = ...) -> None: ...

class Reply(_message.Message):
    __slots__ = ("need", "stored", "headway", "vetted", "closed", "paused")
    class Stored(_message.Message):
        __slots__ = ("stage", "is_void", "steps", "is_partial", "leaves", "has_news")
        STAGE_FIELD_NUMBER: _ClassVar[int]
        IS_VOID_FIELD_NUMBER: _ClassVar[int]
        STEPS_FIELD_NUMBER: _ClassVar[int]
        IS_PARTIAL_FIELD_NUMBER: _ClassVar[int]
        LEAVES_FIELD_NUMBER: _ClassVar[int]
        HAS_NEWS_FIELD_NUMBER: _ClassVar[int]
        stage: int
        is_void: bool
        steps: int
        is_partial: bool
        leaves: bool
        has_news: bool
        def __init__(self, stage: _Optional[int] = ..., is_void: _Optional[bool] = ..., steps: _Optional[int] = ..., is_partial: _Optional[bool] = ..., leaves: _Optional[bool] = ..., has_news: _Optional[bool] = ...) -> None: ...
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
    need: _coordinator_pb2.Way
    stored: Reply.Stored
    headway: _coordinator_pb2.Headway
    vetted: Reply.Vetted
    closed: Reply.Closed
    paused: Reply.Paused
    def __init__(self, need: _Optional[_Union[_coordinator_pb2.Way, str]] = ..., stored: _Optional[_Union[Reply.Stored, _Mapping]] = ..., headway: _Optional[_Union[_coordinator_pb2.Headway, _Mapping]] = ..., vetted: _Optional[_Union[Reply.Vetted, _Mapping]] = ..., closed: _Optional[_Union[Reply.Closed, _Mapping]] = ..., paused: _Optional[_Union[Reply.Paused, _Mapping]] = ...) -> None: ...

class Entry(_message.Message):
    __slots__ = ("revised", "committed", "changed", "handed_out", "cleared", "done", "leaves", "paused", "handed_over", "time")
    class OwnStep(_message.Message):
        __slots__ = ("action", "arguments", "cost", "duration")
        ACTION_FIELD_NUMBER: _ClassVar[int]
        ARGUMENTS_FIELD_NUMBER: _ClassVar[int]
        COST_FIELD_NUMBER: _ClassVar[int]
        DURATION_FIELD_NUMBER: _ClassVar[int]
        action: str
        arguments: _containers.RepeatedScalarFieldContainer[str]
        cost: float
        duration: float
        def __init__(self, action: _Optional[str] = ..., arguments: _Optional[_Iterable[str]] = ..., cost: _Optional[float] = ..., duration: _Optional[float] = ...) -> None: ...
    class Revised(_message.Message):
        __slots__ = ("standing", "amendments", "seats", "way", "changes", "actors", "effects", "steps", "share", "left_out", "pooled", "fluents", "functions")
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
        def __init__(self, standing: _Optional[_Union[Standing, _Mapping]] = ..., amendments: _Optional[_Iterable[_Union[_coordinator_pb2.Change, _Mapping]]] = ..., seats: _Optional[_Iterable[int]] = ..., way: _Optional[_Union[_coordinator_pb2.Way, str]] = ..., changes: _Optional[int] = ..., actors: _Optional[_Iterable[int]] = ..., effects: _Optional[_Iterable[_Union[Forecast.Effect, _Mapping]]] = ..., steps: _Optional[_Iterable[_Union[Entry.OwnStep, _Mapping]]] = ..., share: _Optional[str] = ..., left_out: _Optional[_Iterable[str]] = ..., pooled: _Optional[_Union[News, _Mapping]] = ..., fluents: _Optional[_Iterable[str]] = ..., functions: _Optional[_Union[Functions, _Mapping]] = ...) -> None: ...
    class Changed(_message.Message):
        __slots__ = ("change", "request", "done", "failed")
        CHANGE_FIELD_NUMBER: _ClassVar[int]
        REQUEST_FIELD_NUMBER: _ClassVar[int]
        DONE_FIELD_NUMBER: _ClassVar[int]
        FAILED_FIELD_NUMBER: _ClassVar[int]
        change: _coordinator_pb2.Change
        request: str
        done: int
        failed: int
        def __init__(self, change: _Optional[_Union[_coordinator_pb2.Change, _Mapping]] = ..., request: _Optional[str] = ..., done: _Optional[int] = ..., failed: _Optional[int] = ...) -> None: ...
    REVISED_FIELD_NUMBER: _ClassVar[int]
    COMMITTED_FIELD_NUMBER: _ClassVar[int]
    CHANGED_FIELD_NUMBER: _ClassVar[int]
    HANDED_OUT_FIELD_NUMBER: _ClassVar[int]
    CLEARED_FIELD_NUMBER: _ClassVar[int]
    DONE_FIELD_NUMBER: _ClassVar[int]
    LEAVES_FIELD_NUMBER: _ClassVar[int]
    PAUSED_FIELD_NUMBER: _ClassVar[int]
    HANDED_OVER_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    revised: Entry.Revised
    committed: bool
    changed: Entry.Changed
    handed_out: int
    cleared: int
    done: int
    leaves: bool
    paused: bool
    handed_over: News
    time: int
    def __init__(self, revised: _Optional[_Union[Entry.Revised, _Mapping]] = ..., committed: _Optional[bool] = ..., changed: _Optional[_Union[Entry.Changed, _Mapping]] = ..., handed_out: _Optional[int] = ..., cleared: _Optional[int] = ..., done: _Optional[int] = ..., leaves: _Optional[bool] = ..., paused: _Optional[bool] = ..., handed_over: _Optional[_Union[News, _Mapping]] = ..., time: _Optional[int] = ...) -> None: ...
