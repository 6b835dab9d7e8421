from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Frame(_message.Message):
    __slots__ = ("envelopes",)
    ENVELOPES_FIELD_NUMBER: _ClassVar[int]
    envelopes: _containers.RepeatedScalarFieldContainer[bytes]
    def __init__(self, envelopes: _Optional[_Iterable[bytes]] = ...) -> None: ...

class Options(_message.Message):
    __slots__ = ("heuristic", "width", "search", "share", "filter_messages", "optimize", "seed", "time_limit", "memory_limit", "hide_costs")
    HEURISTIC_FIELD_NUMBER: _ClassVar[int]
    WIDTH_FIELD_NUMBER: _ClassVar[int]
    SEARCH_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    FILTER_MESSAGES_FIELD_NUMBER: _ClassVar[int]
    OPTIMIZE_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_FIELD_NUMBER: _ClassVar[int]
    MEMORY_LIMIT_FIELD_NUMBER: _ClassVar[int]
    HIDE_COSTS_FIELD_NUMBER: _ClassVar[int]
    heuristic: str
    width: int
    search: str
    share: str
    filter_messages: bool
    optimize: bool
    seed: int
    time_limit: float
    memory_limit: int
    hide_costs: bool
    def __init__(self, heuristic: _Optional[str] = ..., width: _Optional[int] = ..., search: _Optional[str] = ..., share: _Optional[str] = ..., filter_messages: _Optional[bool] = ..., optimize: _Optional[bool] = ..., seed: _Optional[int] = ..., time_limit: _Optional[float] = ..., memory_limit: _Optional[int] = ..., hide_costs: _Optional[bool] = ...) -> None: ...

class Counters(_message.Message):
    __slots__ = ("expanded", "generated", "open_states", "stored_states", "goals_left", "novelty", "messages_to", "bytes_to", "public_facts", "public_goals", "private_goals", "tokens", "reachability_answers")
    EXPANDED_FIELD_NUMBER: _ClassVar[int]
    GENERATED_FIELD_NUMBER: _ClassVar[int]
    OPEN_STATES_FIELD_NUMBER: _ClassVar[int]
    STORED_STATES_FIELD_NUMBER: _ClassVar[int]
    GOALS_LEFT_FIELD_NUMBER: _ClassVar[int]
    NOVELTY_FIELD_NUMBER: _ClassVar[int]
    MESSAGES_TO_FIELD_NUMBER: _ClassVar[int]
    BYTES_TO_FIELD_NUMBER: _ClassVar[int]
    PUBLIC_FACTS_FIELD_NUMBER: _ClassVar[int]
    PUBLIC_GOALS_FIELD_NUMBER: _ClassVar[int]
    PRIVATE_GOALS_FIELD_NUMBER: _ClassVar[int]
    TOKENS_FIELD_NUMBER: _ClassVar[int]
    REACHABILITY_ANSWERS_FIELD_NUMBER: _ClassVar[int]
    expanded: int
    generated: int
    open_states: int
    stored_states: int
    goals_left: int
    novelty: _containers.RepeatedScalarFieldContainer[int]
    messages_to: _containers.RepeatedScalarFieldContainer[int]
    bytes_to: _containers.RepeatedScalarFieldContainer[int]
    public_facts: int
    public_goals: int
    private_goals: int
    tokens: int
    reachability_answers: int
    def __init__(self, expanded: _Optional[int] = ..., generated: _Optional[int] = ..., open_states: _Optional[int] = ..., stored_states: _Optional[int] = ..., goals_left: _Optional[int] = ..., novelty: _Optional[_Iterable[int]] = ..., messages_to: _Optional[_Iterable[int]] = ..., bytes_to: _Optional[_Iterable[int]] = ..., public_facts: _Optional[int] = ..., public_goals: _Optional[int] = ..., private_goals: _Optional[int] = ..., tokens: _Optional[int] = ..., reachability_answers: _Optional[int] = ...) -> None: ...

class Envelope(_message.Message):
    __slots__ = ("sequence", "version", "reached", "summary", "seed", "offer", "pooled", "layout", "ready", "batch", "question", "answer", "trace", "order", "replay", "footprints", "timetable", "probe", "pause", "resume", "stop", "report", "found", "done", "fault")
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    REACHED_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    OFFER_FIELD_NUMBER: _ClassVar[int]
    POOLED_FIELD_NUMBER: _ClassVar[int]
    LAYOUT_FIELD_NUMBER: _ClassVar[int]
    READY_FIELD_NUMBER: _ClassVar[int]
    BATCH_FIELD_NUMBER: _ClassVar[int]
    QUESTION_FIELD_NUMBER: _ClassVar[int]
    ANSWER_FIELD_NUMBER: _ClassVar[int]
    TRACE_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    REPLAY_FIELD_NUMBER: _ClassVar[int]
    FOOTPRINTS_FIELD_NUMBER: _ClassVar[int]
    TIMETABLE_FIELD_NUMBER: _ClassVar[int]
    PROBE_FIELD_NUMBER: _ClassVar[int]
    PAUSE_FIELD_NUMBER: _ClassVar[int]
    RESUME_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    FOUND_FIELD_NUMBER: _ClassVar[int]
    DONE_FIELD_NUMBER: _ClassVar[int]
    FAULT_FIELD_NUMBER: _ClassVar[int]
    sequence: int
    version: int
    reached: Reached
    summary: Summary
    seed: Seed
    offer: Offer
    pooled: Pooled
    layout: Layout
    ready: Ready
    batch: Batch
    question: Question
    answer: Answer
    trace: Trace
    order: Order
    replay: Replay
    footprints: Footprints
    timetable: Timetable
    probe: Probe
    pause: Pause
    resume: Resume
    stop: Stop
    report: Report
    found: Found
    done: Traced
    fault: Fault
    def __init__(self, sequence: _Optional[int] = ..., version: _Optional[int] = ..., reached: _Optional[_Union[Reached, _Mapping]] = ..., summary: _Optional[_Union[Summary, _Mapping]] = ..., seed: _Optional[_Union[Seed, _Mapping]] = ..., offer: _Optional[_Union[Offer, _Mapping]] = ..., pooled: _Optional[_Union[Pooled, _Mapping]] = ..., layout: _Optional[_Union[Layout, _Mapping]] = ..., ready: _Optional[_Union[Ready, _Mapping]] = ..., batch: _Optional[_Union[Batch, _Mapping]] = ..., question: _Optional[_Union[Question, _Mapping]] = ..., answer: _Optional[_Union[Answer, _Mapping]] = ..., trace: _Optional[_Union[Trace, _Mapping]] = ..., order: _Optional[_Union[Order, _Mapping]] = ..., replay: _Optional[_Union[Replay, _Mapping]] = ..., footprints: _Optional[_Union[Footprints, _Mapping]] = ..., timetable: _Optional[_Union[Timetable, _Mapping]] = ..., probe: _Optional[_Union[Probe, _Mapping]] = ..., pause: _Optional[_Union[Pause, _Mapping]] = ..., resume: _Optional[_Union[Resume, _Mapping]] = ..., stop: _Optional[_Union[Stop, _Mapping]] = ..., report: _Optional[_Union[Report, _Mapping]] = ..., found: _Optional[_Union[Found, _Mapping]] = ..., done: _Optional[_Union[Traced, _Mapping]] = ..., fault: _Optional[_Union[Fault, _Mapping]] = ...) -> None: ...

class Numbers(_message.Message):
    __slots__ = ("values",)
    VALUES_FIELD_NUMBER: _ClassVar[int]
    values: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, values: _Optional[_Iterable[int]] = ...) -> None: ...

class Seed(_message.Message):
    __slots__ = ("seed",)
    SEED_FIELD_NUMBER: _ClassVar[int]
    seed: bytes
    def __init__(self, seed: _Optional[bytes] = ...) -> None: ...

class Offer(_message.Message):
    __slots__ = ("masked", "allows_reachability", "reads", "adds")
    MASKED_FIELD_NUMBER: _ClassVar[int]
    ALLOWS_REACHABILITY_FIELD_NUMBER: _ClassVar[int]
    READS_FIELD_NUMBER: _ClassVar[int]
    ADDS_FIELD_NUMBER: _ClassVar[int]
    masked: bytes
    allows_reachability: bool
    reads: _containers.RepeatedScalarFieldContainer[int]
    adds: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, masked: _Optional[bytes] = ..., allows_reachability: _Optional[bool] = ..., reads: _Optional[_Iterable[int]] = ..., adds: _Optional[_Iterable[int]] = ...) -> None: ...

class Pooled(_message.Message):
    __slots__ = ("facts", "allows_reachability", "third", "width", "sample")
    FACTS_FIELD_NUMBER: _ClassVar[int]
    ALLOWS_REACHABILITY_FIELD_NUMBER: _ClassVar[int]
    THIRD_FIELD_NUMBER: _ClassVar[int]
    WIDTH_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_FIELD_NUMBER: _ClassVar[int]
    facts: str
    allows_reachability: bool
    third: int
    width: int
    sample: int
    def __init__(self, facts: _Optional[str] = ..., allows_reachability: _Optional[bool] = ..., third: _Optional[int] = ..., width: _Optional[int] = ..., sample: _Optional[int] = ...) -> None: ...

class Reached(_message.Message):
    __slots__ = ("init", "facts", "allows_reachability", "complete")
    INIT_FIELD_NUMBER: _ClassVar[int]
    FACTS_FIELD_NUMBER: _ClassVar[int]
    ALLOWS_REACHABILITY_FIELD_NUMBER: _ClassVar[int]
    COMPLETE_FIELD_NUMBER: _ClassVar[int]
    init: str
    facts: str
    allows_reachability: bool
    complete: bool
    def __init__(self, init: _Optional[str] = ..., facts: _Optional[str] = ..., allows_reachability: _Optional[bool] = ..., complete: _Optional[bool] = ...) -> None: ...

class Summary(_message.Message):
    __slots__ = ("deletes", "goals", "negated_goals", "closes", "reads", "adds")
    DELETES_FIELD_NUMBER: _ClassVar[int]
    GOALS_FIELD_NUMBER: _ClassVar[int]
    NEGATED_GOALS_FIELD_NUMBER: _ClassVar[int]
    CLOSES_FIELD_NUMBER: _ClassVar[int]
    READS_FIELD_NUMBER: _ClassVar[int]
    ADDS_FIELD_NUMBER: _ClassVar[int]
    deletes: str
    goals: str
    negated_goals: str
    closes: bool
    reads: str
    adds: str
    def __init__(self, deletes: _Optional[str] = ..., goals: _Optional[str] = ..., negated_goals: _Optional[str] = ..., closes: _Optional[bool] = ..., reads: _Optional[str] = ..., adds: _Optional[str] = ...) -> None: ...

class Layout(_message.Message):
    __slots__ = ("facts", "places", "closes", "init", "goals", "negated_goals", "reads", "adds")
    FACTS_FIELD_NUMBER: _ClassVar[int]
    PLACES_FIELD_NUMBER: _ClassVar[int]
    CLOSES_FIELD_NUMBER: _ClassVar[int]
    INIT_FIELD_NUMBER: _ClassVar[int]
    GOALS_FIELD_NUMBER: _ClassVar[int]
    NEGATED_GOALS_FIELD_NUMBER: _ClassVar[int]
    READS_FIELD_NUMBER: _ClassVar[int]
    ADDS_FIELD_NUMBER: _ClassVar[int]
    facts: str
    places: _containers.RepeatedScalarFieldContainer[int]
    closes: bool
    init: _containers.RepeatedScalarFieldContainer[int]
    goals: _containers.RepeatedScalarFieldContainer[int]
    negated_goals: _containers.RepeatedScalarFieldContainer[int]
    reads: _containers.RepeatedCompositeFieldContainer[Numbers]
    adds: _containers.RepeatedCompositeFieldContainer[Numbers]
    def __init__(self, facts: _Optional[str] = ..., places: _Optional[_Iterable[int]] = ..., closes: _Optional[bool] = ..., init: _Optional[_Iterable[int]] = ..., goals: _Optional[_Iterable[int]] = ..., negated_goals: _Optional[_Iterable[int]] = ..., reads: _Optional[_Iterable[_Union[Numbers, _Mapping]]] = ..., adds: _Optional[_Iterable[_Union[Numbers, _Mapping]]] = ...) -> None: ...

class Ready(_message.Message):
    __slots__ = ("tokens", "hopeless")
    TOKENS_FIELD_NUMBER: _ClassVar[int]
    HOPELESS_FIELD_NUMBER: _ClassVar[int]
    tokens: _containers.RepeatedScalarFieldContainer[bytes]
    hopeless: bool
    def __init__(self, tokens: _Optional[_Iterable[bytes]] = ..., hopeless: _Optional[bool] = ...) -> None: ...

class Batch(_message.Message):
    __slots__ = ("lane", "epoch", "count", "tokens", "records", "costs", "hints")
    LANE_FIELD_NUMBER: _ClassVar[int]
    EPOCH_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    TOKENS_FIELD_NUMBER: _ClassVar[int]
    RECORDS_FIELD_NUMBER: _ClassVar[int]
    COSTS_FIELD_NUMBER: _ClassVar[int]
    HINTS_FIELD_NUMBER: _ClassVar[int]
    lane: int
    epoch: int
    count: int
    tokens: bytes
    records: bytes
    costs: bytes
    hints: bytes
    def __init__(self, lane: _Optional[int] = ..., epoch: _Optional[int] = ..., count: _Optional[int] = ..., tokens: _Optional[bytes] = ..., records: _Optional[bytes] = ..., costs: _Optional[bytes] = ..., hints: _Optional[bytes] = ...) -> None: ...

class Question(_message.Message):
    __slots__ = ("lane", "tokens", "news", "plans", "kept", "backward")
    LANE_FIELD_NUMBER: _ClassVar[int]
    TOKENS_FIELD_NUMBER: _ClassVar[int]
    NEWS_FIELD_NUMBER: _ClassVar[int]
    PLANS_FIELD_NUMBER: _ClassVar[int]
    KEPT_FIELD_NUMBER: _ClassVar[int]
    BACKWARD_FIELD_NUMBER: _ClassVar[int]
    lane: int
    tokens: bytes
    news: bytes
    plans: bool
    kept: bytes
    backward: bool
    def __init__(self, lane: _Optional[int] = ..., tokens: _Optional[bytes] = ..., news: _Optional[bytes] = ..., plans: _Optional[bool] = ..., kept: _Optional[bytes] = ..., backward: _Optional[bool] = ...) -> None: ...

class Answer(_message.Message):
    __slots__ = ("lane", "news", "goals_reached", "steps")
    LANE_FIELD_NUMBER: _ClassVar[int]
    NEWS_FIELD_NUMBER: _ClassVar[int]
    GOALS_REACHED_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    lane: int
    news: bytes
    goals_reached: bytes
    steps: bytes
    def __init__(self, lane: _Optional[int] = ..., news: _Optional[bytes] = ..., goals_reached: _Optional[bytes] = ..., steps: _Optional[bytes] = ...) -> None: ...

class Trace(_message.Message):
    __slots__ = ("plan", "lane", "state", "actors", "cost")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    LANE_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    ACTORS_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    plan: int
    lane: int
    state: int
    actors: _containers.RepeatedScalarFieldContainer[int]
    cost: float
    def __init__(self, plan: _Optional[int] = ..., lane: _Optional[int] = ..., state: _Optional[int] = ..., actors: _Optional[_Iterable[int]] = ..., cost: _Optional[float] = ...) -> None: ...

class Order(_message.Message):
    __slots__ = ("plan", "actors", "cost", "kept")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    ACTORS_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    KEPT_FIELD_NUMBER: _ClassVar[int]
    plan: int
    actors: _containers.RepeatedScalarFieldContainer[int]
    cost: float
    kept: Numbers
    def __init__(self, plan: _Optional[int] = ..., actors: _Optional[_Iterable[int]] = ..., cost: _Optional[float] = ..., kept: _Optional[_Union[Numbers, _Mapping]] = ...) -> None: ...

class Replay(_message.Message):
    __slots__ = ("plan", "stage", "adopt", "promising", "public", "valid", "savings", "kept", "cost", "dropped", "saved")
    class PublicEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: int
        value: bytes
        def __init__(self, key: _Optional[int] = ..., value: _Optional[bytes] = ...) -> None: ...
    class SavingsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: int
        value: float
        def __init__(self, key: _Optional[int] = ..., value: _Optional[float] = ...) -> None: ...
    class DroppedEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: int
        value: int
        def __init__(self, key: _Optional[int] = ..., value: _Optional[int] = ...) -> None: ...
    class SavedEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: int
        value: bytes
        def __init__(self, key: _Optional[int] = ..., value: _Optional[bytes] = ...) -> None: ...
    PLAN_FIELD_NUMBER: _ClassVar[int]
    STAGE_FIELD_NUMBER: _ClassVar[int]
    ADOPT_FIELD_NUMBER: _ClassVar[int]
    PROMISING_FIELD_NUMBER: _ClassVar[int]
    PUBLIC_FIELD_NUMBER: _ClassVar[int]
    VALID_FIELD_NUMBER: _ClassVar[int]
    SAVINGS_FIELD_NUMBER: _ClassVar[int]
    KEPT_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    DROPPED_FIELD_NUMBER: _ClassVar[int]
    SAVED_FIELD_NUMBER: _ClassVar[int]
    plan: int
    stage: int
    adopt: int
    promising: _containers.RepeatedScalarFieldContainer[int]
    public: _containers.ScalarMap[int, bytes]
    valid: bytes
    savings: _containers.ScalarMap[int, float]
    kept: _containers.RepeatedScalarFieldContainer[int]
    cost: float
    dropped: _containers.ScalarMap[int, int]
    saved: _containers.ScalarMap[int, bytes]
    def __init__(self, plan: _Optional[int] = ..., stage: _Optional[int] = ..., adopt: _Optional[int] = ..., promising: _Optional[_Iterable[int]] = ..., public: _Optional[_Mapping[int, bytes]] = ..., valid: _Optional[bytes] = ..., savings: _Optional[_Mapping[int, float]] = ..., kept: _Optional[_Iterable[int]] = ..., cost: _Optional[float] = ..., dropped: _Optional[_Mapping[int, int]] = ..., saved: _Optional[_Mapping[int, bytes]] = ...) -> None: ...

class Footprints(_message.Message):
    __slots__ = ("plan", "reads", "writes")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    READS_FIELD_NUMBER: _ClassVar[int]
    WRITES_FIELD_NUMBER: _ClassVar[int]
    plan: int
    reads: _containers.RepeatedCompositeFieldContainer[Numbers]
    writes: _containers.RepeatedCompositeFieldContainer[Numbers]
    def __init__(self, plan: _Optional[int] = ..., reads: _Optional[_Iterable[_Union[Numbers, _Mapping]]] = ..., writes: _Optional[_Iterable[_Union[Numbers, _Mapping]]] = ...) -> None: ...

class Timetable(_message.Message):
    __slots__ = ("plan", "starts", "waits")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    STARTS_FIELD_NUMBER: _ClassVar[int]
    WAITS_FIELD_NUMBER: _ClassVar[int]
    plan: int
    starts: _containers.RepeatedScalarFieldContainer[int]
    waits: _containers.RepeatedCompositeFieldContainer[Numbers]
    def __init__(self, plan: _Optional[int] = ..., starts: _Optional[_Iterable[int]] = ..., waits: _Optional[_Iterable[_Union[Numbers, _Mapping]]] = ...) -> None: ...

class Probe(_message.Message):
    __slots__ = ("lanes", "silent", "novel_only", "turns")
    class Turn(_message.Message):
        __slots__ = ("lane", "release", "unfiltered", "undirected", "stale")
        LANE_FIELD_NUMBER: _ClassVar[int]
        RELEASE_FIELD_NUMBER: _ClassVar[int]
        UNFILTERED_FIELD_NUMBER: _ClassVar[int]
        UNDIRECTED_FIELD_NUMBER: _ClassVar[int]
        STALE_FIELD_NUMBER: _ClassVar[int]
        lane: int
        release: int
        unfiltered: bool
        undirected: bool
        stale: int
        def __init__(self, lane: _Optional[int] = ..., release: _Optional[int] = ..., unfiltered: _Optional[bool] = ..., undirected: _Optional[bool] = ..., stale: _Optional[int] = ...) -> None: ...
    LANES_FIELD_NUMBER: _ClassVar[int]
    SILENT_FIELD_NUMBER: _ClassVar[int]
    NOVEL_ONLY_FIELD_NUMBER: _ClassVar[int]
    TURNS_FIELD_NUMBER: _ClassVar[int]
    lanes: _containers.RepeatedScalarFieldContainer[int]
    silent: bool
    novel_only: bool
    turns: _containers.RepeatedCompositeFieldContainer[Probe.Turn]
    def __init__(self, lanes: _Optional[_Iterable[int]] = ..., silent: _Optional[bool] = ..., novel_only: _Optional[bool] = ..., turns: _Optional[_Iterable[_Union[Probe.Turn, _Mapping]]] = ...) -> None: ...

class Pause(_message.Message):
    __slots__ = ("plan", "finder")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    FINDER_FIELD_NUMBER: _ClassVar[int]
    plan: int
    finder: int
    def __init__(self, plan: _Optional[int] = ..., finder: _Optional[int] = ...) -> None: ...

class Resume(_message.Message):
    __slots__ = ("epoch", "bound", "cheaper_than")
    EPOCH_FIELD_NUMBER: _ClassVar[int]
    BOUND_FIELD_NUMBER: _ClassVar[int]
    CHEAPER_THAN_FIELD_NUMBER: _ClassVar[int]
    epoch: int
    bound: float
    cheaper_than: bytes
    def __init__(self, epoch: _Optional[int] = ..., bound: _Optional[float] = ..., cheaper_than: _Optional[bytes] = ...) -> None: ...

class Stop(_message.Message):
    __slots__ = ("status", "plan", "reason", "culprit")
    STATUS_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    CULPRIT_FIELD_NUMBER: _ClassVar[int]
    status: str
    plan: int
    reason: str
    culprit: int
    def __init__(self, status: _Optional[str] = ..., plan: _Optional[int] = ..., reason: _Optional[str] = ..., culprit: _Optional[int] = ...) -> None: ...

class Report(_message.Message):
    __slots__ = ("counters", "lanes", "asleep", "memory", "share", "disclosed")
    class Lane(_message.Message):
        __slots__ = ("idle", "sent", "received", "complete", "goals_left", "checks", "dead_ends", "after_stalls", "restarts", "share", "gains", "novel", "asleep", "open_states")
        IDLE_FIELD_NUMBER: _ClassVar[int]
        SENT_FIELD_NUMBER: _ClassVar[int]
        RECEIVED_FIELD_NUMBER: _ClassVar[int]
        COMPLETE_FIELD_NUMBER: _ClassVar[int]
        GOALS_LEFT_FIELD_NUMBER: _ClassVar[int]
        CHECKS_FIELD_NUMBER: _ClassVar[int]
        DEAD_ENDS_FIELD_NUMBER: _ClassVar[int]
        AFTER_STALLS_FIELD_NUMBER: _ClassVar[int]
        RESTARTS_FIELD_NUMBER: _ClassVar[int]
        SHARE_FIELD_NUMBER: _ClassVar[int]
        GAINS_FIELD_NUMBER: _ClassVar[int]
        NOVEL_FIELD_NUMBER: _ClassVar[int]
        ASLEEP_FIELD_NUMBER: _ClassVar[int]
        OPEN_STATES_FIELD_NUMBER: _ClassVar[int]
        idle: bool
        sent: int
        received: int
        complete: bool
        goals_left: int
        checks: bool
        dead_ends: int
        after_stalls: int
        restarts: bool
        share: float
        gains: int
        novel: int
        asleep: bool
        open_states: int
        def __init__(self, idle: _Optional[bool] = ..., sent: _Optional[int] = ..., received: _Optional[int] = ..., complete: _Optional[bool] = ..., goals_left: _Optional[int] = ..., checks: _Optional[bool] = ..., dead_ends: _Optional[int] = ..., after_stalls: _Optional[int] = ..., restarts: _Optional[bool] = ..., share: _Optional[float] = ..., gains: _Optional[int] = ..., novel: _Optional[int] = ..., asleep: _Optional[bool] = ..., open_states: _Optional[int] = ...) -> None: ...
    COUNTERS_FIELD_NUMBER: _ClassVar[int]
    LANES_FIELD_NUMBER: _ClassVar[int]
    ASLEEP_FIELD_NUMBER: _ClassVar[int]
    MEMORY_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    DISCLOSED_FIELD_NUMBER: _ClassVar[int]
    counters: Counters
    lanes: _containers.RepeatedCompositeFieldContainer[Report.Lane]
    asleep: bool
    memory: int
    share: str
    disclosed: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, counters: _Optional[_Union[Counters, _Mapping]] = ..., lanes: _Optional[_Iterable[_Union[Report.Lane, _Mapping]]] = ..., asleep: _Optional[bool] = ..., memory: _Optional[int] = ..., share: _Optional[str] = ..., disclosed: _Optional[_Iterable[str]] = ...) -> None: ...

class Found(_message.Message):
    __slots__ = ("epoch",)
    EPOCH_FIELD_NUMBER: _ClassVar[int]
    epoch: int
    def __init__(self, epoch: _Optional[int] = ...) -> None: ...

class Traced(_message.Message):
    __slots__ = ("plan", "report", "order", "timetable", "masked_cost")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    TIMETABLE_FIELD_NUMBER: _ClassVar[int]
    MASKED_COST_FIELD_NUMBER: _ClassVar[int]
    plan: int
    report: Report
    order: Order
    timetable: Timetable
    masked_cost: bytes
    def __init__(self, plan: _Optional[int] = ..., report: _Optional[_Union[Report, _Mapping]] = ..., order: _Optional[_Union[Order, _Mapping]] = ..., timetable: _Optional[_Union[Timetable, _Mapping]] = ..., masked_cost: _Optional[bytes] = ...) -> None: ...

class Fault(_message.Message):
    __slots__ = ("reason", "culprit", "version")
    class Reason(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = ()
        INTERNAL: _ClassVar[Fault.Reason]
        BAD_MODEL: _ClassVar[Fault.Reason]
        UNSUPPORTED_MODEL: _ClassVar[Fault.Reason]
        MODEL_RAISED: _ClassVar[Fault.Reason]
        OUT_OF_MEMORY: _ClassVar[Fault.Reason]
        MALFORMED: _ClassVar[Fault.Reason]
        LOST: _ClassVar[Fault.Reason]
        SHARE_REFUSED: _ClassVar[Fault.Reason]
        HOPELESS: _ClassVar[Fault.Reason]
        COSTS_REFUSED: _ClassVar[Fault.Reason]
        OTHER_VERSION: _ClassVar[Fault.Reason]
        GARBLED: _ClassVar[Fault.Reason]
    INTERNAL: Fault.Reason
    BAD_MODEL: Fault.Reason
    UNSUPPORTED_MODEL: Fault.Reason
    MODEL_RAISED: Fault.Reason
    OUT_OF_MEMORY: Fault.Reason
    MALFORMED: Fault.Reason
    LOST: Fault.Reason
    SHARE_REFUSED: Fault.Reason
    HOPELESS: Fault.Reason
    COSTS_REFUSED: Fault.Reason
    OTHER_VERSION: Fault.Reason
    GARBLED: Fault.Reason
    REASON_FIELD_NUMBER: _ClassVar[int]
    CULPRIT_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    reason: Fault.Reason
    culprit: int
    version: int
    def __init__(self, reason: _Optional[_Union[Fault.Reason, str]] = ..., culprit: _Optional[int] = ..., version: _Optional[int] = ...) -> None: ...
