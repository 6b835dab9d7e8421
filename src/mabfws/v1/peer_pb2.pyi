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
    __slots__ = ("heuristic", "width", "search", "share", "filter_messages", "optimize", "seed", "time_limit", "memory_limit", "hide_costs", "objective", "best_effort", "settle")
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
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    BEST_EFFORT_FIELD_NUMBER: _ClassVar[int]
    SETTLE_FIELD_NUMBER: _ClassVar[int]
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
    objective: str
    best_effort: bool
    settle: bool
    def __init__(self, heuristic: _Optional[str] = ..., width: _Optional[int] = ..., search: _Optional[str] = ..., share: _Optional[str] = ..., filter_messages: _Optional[bool] = ..., optimize: _Optional[bool] = ..., seed: _Optional[int] = ..., time_limit: _Optional[float] = ..., memory_limit: _Optional[int] = ..., hide_costs: _Optional[bool] = ..., objective: _Optional[str] = ..., best_effort: _Optional[bool] = ..., settle: _Optional[bool] = ...) -> None: ...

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
    __slots__ = ("sequence", "version", "reached", "summary", "seed", "offer", "pooled", "layout", "ready", "batch", "question", "answer", "scout", "supply", "baton", "trail", "retrace", "fitting", "chains", "rota", "timelines", "trace", "turns", "fair", "order", "replay", "footprints", "timetable", "probe", "pause", "resume", "restart", "stop", "report", "found", "done", "fault", "nudge", "terms", "listing", "leg", "menus", "tables", "winners", "leg_end", "holdings", "reasons", "gain", "payment", "routed", "survey", "holds", "steps", "machines", "sequence_found", "bids", "awards")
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
    SCOUT_FIELD_NUMBER: _ClassVar[int]
    SUPPLY_FIELD_NUMBER: _ClassVar[int]
    BATON_FIELD_NUMBER: _ClassVar[int]
    TRAIL_FIELD_NUMBER: _ClassVar[int]
    RETRACE_FIELD_NUMBER: _ClassVar[int]
    FITTING_FIELD_NUMBER: _ClassVar[int]
    CHAINS_FIELD_NUMBER: _ClassVar[int]
    ROTA_FIELD_NUMBER: _ClassVar[int]
    TIMELINES_FIELD_NUMBER: _ClassVar[int]
    TRACE_FIELD_NUMBER: _ClassVar[int]
    TURNS_FIELD_NUMBER: _ClassVar[int]
    FAIR_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    REPLAY_FIELD_NUMBER: _ClassVar[int]
    FOOTPRINTS_FIELD_NUMBER: _ClassVar[int]
    TIMETABLE_FIELD_NUMBER: _ClassVar[int]
    PROBE_FIELD_NUMBER: _ClassVar[int]
    PAUSE_FIELD_NUMBER: _ClassVar[int]
    RESUME_FIELD_NUMBER: _ClassVar[int]
    RESTART_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    FOUND_FIELD_NUMBER: _ClassVar[int]
    DONE_FIELD_NUMBER: _ClassVar[int]
    FAULT_FIELD_NUMBER: _ClassVar[int]
    NUDGE_FIELD_NUMBER: _ClassVar[int]
    TERMS_FIELD_NUMBER: _ClassVar[int]
    LISTING_FIELD_NUMBER: _ClassVar[int]
    LEG_FIELD_NUMBER: _ClassVar[int]
    MENUS_FIELD_NUMBER: _ClassVar[int]
    TABLES_FIELD_NUMBER: _ClassVar[int]
    WINNERS_FIELD_NUMBER: _ClassVar[int]
    LEG_END_FIELD_NUMBER: _ClassVar[int]
    HOLDINGS_FIELD_NUMBER: _ClassVar[int]
    REASONS_FIELD_NUMBER: _ClassVar[int]
    GAIN_FIELD_NUMBER: _ClassVar[int]
    PAYMENT_FIELD_NUMBER: _ClassVar[int]
    ROUTED_FIELD_NUMBER: _ClassVar[int]
    SURVEY_FIELD_NUMBER: _ClassVar[int]
    HOLDS_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    MACHINES_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FOUND_FIELD_NUMBER: _ClassVar[int]
    BIDS_FIELD_NUMBER: _ClassVar[int]
    AWARDS_FIELD_NUMBER: _ClassVar[int]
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
    scout: Scout
    supply: Supply
    baton: Baton
    trail: Trail
    retrace: Retrace
    fitting: Fitting
    chains: Chains
    rota: Rota
    timelines: Timelines
    trace: Trace
    turns: Turns
    fair: Fair
    order: Order
    replay: Replay
    footprints: Footprints
    timetable: Timetable
    probe: Probe
    pause: Pause
    resume: Resume
    restart: Restart
    stop: Stop
    report: Report
    found: Found
    done: Traced
    fault: Fault
    nudge: Nudge
    terms: Terms
    listing: Listing
    leg: Leg
    menus: Menus
    tables: Tables
    winners: Winners
    leg_end: LegEnd
    holdings: Holdings
    reasons: Reasons
    gain: Gain
    payment: Payment
    routed: Routed
    survey: Survey
    holds: Holds
    steps: Steps
    machines: Machines
    sequence_found: Sequence
    bids: Bids
    awards: Awards
    def __init__(self, sequence: _Optional[int] = ..., version: _Optional[int] = ..., reached: _Optional[_Union[Reached, _Mapping]] = ..., summary: _Optional[_Union[Summary, _Mapping]] = ..., seed: _Optional[_Union[Seed, _Mapping]] = ..., offer: _Optional[_Union[Offer, _Mapping]] = ..., pooled: _Optional[_Union[Pooled, _Mapping]] = ..., layout: _Optional[_Union[Layout, _Mapping]] = ..., ready: _Optional[_Union[Ready, _Mapping]] = ..., batch: _Optional[_Union[Batch, _Mapping]] = ..., question: _Optional[_Union[Question, _Mapping]] = ..., answer: _Optional[_Union[Answer, _Mapping]] = ..., scout: _Optional[_Union[Scout, _Mapping]] = ..., supply: _Optional[_Union[Supply, _Mapping]] = ..., baton: _Optional[_Union[Baton, _Mapping]] = ..., trail: _Optional[_Union[Trail, _Mapping]] = ..., retrace: _Optional[_Union[Retrace, _Mapping]] = ..., fitting: _Optional[_Union[Fitting, _Mapping]] = ..., chains: _Optional[_Union[Chains, _Mapping]] = ..., rota: _Optional[_Union[Rota, _Mapping]] = ..., timelines: _Optional[_Union[Timelines, _Mapping]] = ..., trace: _Optional[_Union[Trace, _Mapping]] = ..., turns: _Optional[_Union[Turns, _Mapping]] = ..., fair: _Optional[_Union[Fair, _Mapping]] = ..., order: _Optional[_Union[Order, _Mapping]] = ..., replay: _Optional[_Union[Replay, _Mapping]] = ..., footprints: _Optional[_Union[Footprints, _Mapping]] = ..., timetable: _Optional[_Union[Timetable, _Mapping]] = ..., probe: _Optional[_Union[Probe, _Mapping]] = ..., pause: _Optional[_Union[Pause, _Mapping]] = ..., resume: _Optional[_Union[Resume, _Mapping]] = ..., restart: _Optional[_Union[Restart, _Mapping]] = ..., stop: _Optional[_Union[Stop, _Mapping]] = ..., report: _Optional[_Union[Report, _Mapping]] = ..., found: _Optional[_Union[Found, _Mapping]] = ..., done: _Optional[_Union[Traced, _Mapping]] = ..., fault: _Optional[_Union[Fault, _Mapping]] = ..., nudge: _Optional[_Union[Nudge, _Mapping]] = ..., terms: _Optional[_Union[Terms, _Mapping]] = ..., listing: _Optional[_Union[Listing, _Mapping]] = ..., leg: _Optional[_Union[Leg, _Mapping]] = ..., menus: _Optional[_Union[Menus, _Mapping]] = ..., tables: _Optional[_Union[Tables, _Mapping]] = ..., winners: _Optional[_Union[Winners, _Mapping]] = ..., leg_end: _Optional[_Union[LegEnd, _Mapping]] = ..., holdings: _Optional[_Union[Holdings, _Mapping]] = ..., reasons: _Optional[_Union[Reasons, _Mapping]] = ..., gain: _Optional[_Union[Gain, _Mapping]] = ..., payment: _Optional[_Union[Payment, _Mapping]] = ..., routed: _Optional[_Union[Routed, _Mapping]] = ..., survey: _Optional[_Union[Survey, _Mapping]] = ..., holds: _Optional[_Union[Holds, _Mapping]] = ..., steps: _Optional[_Union[Steps, _Mapping]] = ..., machines: _Optional[_Union[Machines, _Mapping]] = ..., sequence_found: _Optional[_Union[Sequence, _Mapping]] = ..., bids: _Optional[_Union[Bids, _Mapping]] = ..., awards: _Optional[_Union[Awards, _Mapping]] = ...) -> None: ...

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
    __slots__ = ("masked", "allows_reachability", "reads", "adds", "allows_plans", "masked_grid", "masked_axes")
    MASKED_FIELD_NUMBER: _ClassVar[int]
    ALLOWS_REACHABILITY_FIELD_NUMBER: _ClassVar[int]
    READS_FIELD_NUMBER: _ClassVar[int]
    ADDS_FIELD_NUMBER: _ClassVar[int]
    ALLOWS_PLANS_FIELD_NUMBER: _ClassVar[int]
    MASKED_GRID_FIELD_NUMBER: _ClassVar[int]
    MASKED_AXES_FIELD_NUMBER: _ClassVar[int]
    masked: bytes
    allows_reachability: bool
    reads: _containers.RepeatedScalarFieldContainer[int]
    adds: _containers.RepeatedScalarFieldContainer[int]
    allows_plans: bool
    masked_grid: bytes
    masked_axes: bytes
    def __init__(self, masked: _Optional[bytes] = ..., allows_reachability: _Optional[bool] = ..., reads: _Optional[_Iterable[int]] = ..., adds: _Optional[_Iterable[int]] = ..., allows_plans: _Optional[bool] = ..., masked_grid: _Optional[bytes] = ..., masked_axes: _Optional[bytes] = ...) -> None: ...

class Pooled(_message.Message):
    __slots__ = ("facts", "allows_reachability", "third", "width", "sample", "allows_plans", "from_grid", "has_grid", "blocks", "axes", "axes_third", "most_cells")
    FACTS_FIELD_NUMBER: _ClassVar[int]
    ALLOWS_REACHABILITY_FIELD_NUMBER: _ClassVar[int]
    THIRD_FIELD_NUMBER: _ClassVar[int]
    WIDTH_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_FIELD_NUMBER: _ClassVar[int]
    ALLOWS_PLANS_FIELD_NUMBER: _ClassVar[int]
    FROM_GRID_FIELD_NUMBER: _ClassVar[int]
    HAS_GRID_FIELD_NUMBER: _ClassVar[int]
    BLOCKS_FIELD_NUMBER: _ClassVar[int]
    AXES_FIELD_NUMBER: _ClassVar[int]
    AXES_THIRD_FIELD_NUMBER: _ClassVar[int]
    MOST_CELLS_FIELD_NUMBER: _ClassVar[int]
    facts: str
    allows_reachability: bool
    third: int
    width: int
    sample: int
    allows_plans: bool
    from_grid: bytes
    has_grid: bool
    blocks: bytes
    axes: str
    axes_third: int
    most_cells: int
    def __init__(self, facts: _Optional[str] = ..., allows_reachability: _Optional[bool] = ..., third: _Optional[int] = ..., width: _Optional[int] = ..., sample: _Optional[int] = ..., allows_plans: _Optional[bool] = ..., from_grid: _Optional[bytes] = ..., has_grid: _Optional[bool] = ..., blocks: _Optional[bytes] = ..., axes: _Optional[str] = ..., axes_third: _Optional[int] = ..., most_cells: _Optional[int] = ...) -> None: ...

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
    __slots__ = ("facts", "places", "packed_places", "closes", "init", "goals", "negated_goals", "reads", "adds", "packed_reads", "packed_adds")
    FACTS_FIELD_NUMBER: _ClassVar[int]
    PLACES_FIELD_NUMBER: _ClassVar[int]
    PACKED_PLACES_FIELD_NUMBER: _ClassVar[int]
    CLOSES_FIELD_NUMBER: _ClassVar[int]
    INIT_FIELD_NUMBER: _ClassVar[int]
    GOALS_FIELD_NUMBER: _ClassVar[int]
    NEGATED_GOALS_FIELD_NUMBER: _ClassVar[int]
    READS_FIELD_NUMBER: _ClassVar[int]
    ADDS_FIELD_NUMBER: _ClassVar[int]
    PACKED_READS_FIELD_NUMBER: _ClassVar[int]
    PACKED_ADDS_FIELD_NUMBER: _ClassVar[int]
    facts: str
    places: _containers.RepeatedScalarFieldContainer[int]
    packed_places: bytes
    closes: bool
    init: _containers.RepeatedScalarFieldContainer[int]
    goals: _containers.RepeatedScalarFieldContainer[int]
    negated_goals: _containers.RepeatedScalarFieldContainer[int]
    reads: _containers.RepeatedCompositeFieldContainer[Numbers]
    adds: _containers.RepeatedCompositeFieldContainer[Numbers]
    packed_reads: _containers.RepeatedScalarFieldContainer[bytes]
    packed_adds: _containers.RepeatedScalarFieldContainer[bytes]
    def __init__(self, facts: _Optional[str] = ..., places: _Optional[_Iterable[int]] = ..., packed_places: _Optional[bytes] = ..., closes: _Optional[bool] = ..., init: _Optional[_Iterable[int]] = ..., goals: _Optional[_Iterable[int]] = ..., negated_goals: _Optional[_Iterable[int]] = ..., reads: _Optional[_Iterable[_Union[Numbers, _Mapping]]] = ..., adds: _Optional[_Iterable[_Union[Numbers, _Mapping]]] = ..., packed_reads: _Optional[_Iterable[bytes]] = ..., packed_adds: _Optional[_Iterable[bytes]] = ...) -> None: ...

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

class Scout(_message.Message):
    __slots__ = ("lane", "begins", "facts", "distances", "backward", "false_facts", "own_goals")
    LANE_FIELD_NUMBER: _ClassVar[int]
    BEGINS_FIELD_NUMBER: _ClassVar[int]
    FACTS_FIELD_NUMBER: _ClassVar[int]
    DISTANCES_FIELD_NUMBER: _ClassVar[int]
    BACKWARD_FIELD_NUMBER: _ClassVar[int]
    FALSE_FACTS_FIELD_NUMBER: _ClassVar[int]
    OWN_GOALS_FIELD_NUMBER: _ClassVar[int]
    lane: int
    begins: bool
    facts: bytes
    distances: bytes
    backward: bool
    false_facts: bytes
    own_goals: bool
    def __init__(self, lane: _Optional[int] = ..., begins: _Optional[bool] = ..., facts: _Optional[bytes] = ..., distances: _Optional[bytes] = ..., backward: _Optional[bool] = ..., false_facts: _Optional[bytes] = ..., own_goals: _Optional[bool] = ...) -> None: ...

class Supply(_message.Message):
    __slots__ = ("lane", "facts", "distances", "false_facts")
    LANE_FIELD_NUMBER: _ClassVar[int]
    FACTS_FIELD_NUMBER: _ClassVar[int]
    DISTANCES_FIELD_NUMBER: _ClassVar[int]
    FALSE_FACTS_FIELD_NUMBER: _ClassVar[int]
    lane: int
    facts: bytes
    distances: bytes
    false_facts: bytes
    def __init__(self, lane: _Optional[int] = ..., facts: _Optional[bytes] = ..., distances: _Optional[bytes] = ..., false_facts: _Optional[bytes] = ...) -> None: ...

class Baton(_message.Message):
    __slots__ = ("lane", "attempt", "due", "moved", "loose", "fewest_goals", "strikes", "heard", "tucks", "mark")
    LANE_FIELD_NUMBER: _ClassVar[int]
    ATTEMPT_FIELD_NUMBER: _ClassVar[int]
    DUE_FIELD_NUMBER: _ClassVar[int]
    MOVED_FIELD_NUMBER: _ClassVar[int]
    LOOSE_FIELD_NUMBER: _ClassVar[int]
    FEWEST_GOALS_FIELD_NUMBER: _ClassVar[int]
    STRIKES_FIELD_NUMBER: _ClassVar[int]
    HEARD_FIELD_NUMBER: _ClassVar[int]
    TUCKS_FIELD_NUMBER: _ClassVar[int]
    MARK_FIELD_NUMBER: _ClassVar[int]
    lane: int
    attempt: int
    due: _containers.RepeatedScalarFieldContainer[int]
    moved: bool
    loose: bool
    fewest_goals: int
    strikes: int
    heard: int
    tucks: bool
    mark: int
    def __init__(self, lane: _Optional[int] = ..., attempt: _Optional[int] = ..., due: _Optional[_Iterable[int]] = ..., moved: _Optional[bool] = ..., loose: _Optional[bool] = ..., fewest_goals: _Optional[int] = ..., strikes: _Optional[int] = ..., heard: _Optional[int] = ..., tucks: _Optional[bool] = ..., mark: _Optional[int] = ...) -> None: ...

class Retrace(_message.Message):
    __slots__ = ("lane", "turn", "judge", "tucks", "quiet", "failed", "heard")
    LANE_FIELD_NUMBER: _ClassVar[int]
    TURN_FIELD_NUMBER: _ClassVar[int]
    JUDGE_FIELD_NUMBER: _ClassVar[int]
    TUCKS_FIELD_NUMBER: _ClassVar[int]
    QUIET_FIELD_NUMBER: _ClassVar[int]
    FAILED_FIELD_NUMBER: _ClassVar[int]
    HEARD_FIELD_NUMBER: _ClassVar[int]
    lane: int
    turn: int
    judge: int
    tucks: bool
    quiet: int
    failed: int
    heard: int
    def __init__(self, lane: _Optional[int] = ..., turn: _Optional[int] = ..., judge: _Optional[int] = ..., tucks: _Optional[bool] = ..., quiet: _Optional[int] = ..., failed: _Optional[int] = ..., heard: _Optional[int] = ...) -> None: ...

class Trail(_message.Message):
    __slots__ = ("lane", "heard", "begins", "ends", "baton", "quiet")
    LANE_FIELD_NUMBER: _ClassVar[int]
    HEARD_FIELD_NUMBER: _ClassVar[int]
    BEGINS_FIELD_NUMBER: _ClassVar[int]
    ENDS_FIELD_NUMBER: _ClassVar[int]
    BATON_FIELD_NUMBER: _ClassVar[int]
    QUIET_FIELD_NUMBER: _ClassVar[int]
    lane: int
    heard: int
    begins: bool
    ends: bool
    baton: Baton
    quiet: int
    def __init__(self, lane: _Optional[int] = ..., heard: _Optional[int] = ..., begins: _Optional[bool] = ..., ends: _Optional[bool] = ..., baton: _Optional[_Union[Baton, _Mapping]] = ..., quiet: _Optional[int] = ...) -> None: ...

class Fitting(_message.Message):
    __slots__ = ("lane", "turns")
    LANE_FIELD_NUMBER: _ClassVar[int]
    TURNS_FIELD_NUMBER: _ClassVar[int]
    lane: int
    turns: _containers.RepeatedCompositeFieldContainer[Fit]
    def __init__(self, lane: _Optional[int] = ..., turns: _Optional[_Iterable[_Union[Fit, _Mapping]]] = ...) -> None: ...

class Fit(_message.Message):
    __slots__ = ("matters", "has_goals", "insertions", "sides", "fits", "is_busy")
    MATTERS_FIELD_NUMBER: _ClassVar[int]
    HAS_GOALS_FIELD_NUMBER: _ClassVar[int]
    INSERTIONS_FIELD_NUMBER: _ClassVar[int]
    SIDES_FIELD_NUMBER: _ClassVar[int]
    FITS_FIELD_NUMBER: _ClassVar[int]
    IS_BUSY_FIELD_NUMBER: _ClassVar[int]
    matters: bytes
    has_goals: bool
    insertions: _containers.RepeatedScalarFieldContainer[int]
    sides: _containers.RepeatedScalarFieldContainer[int]
    fits: int
    is_busy: bool
    def __init__(self, matters: _Optional[bytes] = ..., has_goals: _Optional[bool] = ..., insertions: _Optional[_Iterable[int]] = ..., sides: _Optional[_Iterable[int]] = ..., fits: _Optional[int] = ..., is_busy: _Optional[bool] = ...) -> None: ...

class Chains(_message.Message):
    __slots__ = ("lane", "plan", "chains", "holders")
    LANE_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    CHAINS_FIELD_NUMBER: _ClassVar[int]
    HOLDERS_FIELD_NUMBER: _ClassVar[int]
    lane: int
    plan: int
    chains: _containers.RepeatedCompositeFieldContainer[Chain]
    holders: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, lane: _Optional[int] = ..., plan: _Optional[int] = ..., chains: _Optional[_Iterable[_Union[Chain, _Mapping]]] = ..., holders: _Optional[_Iterable[int]] = ...) -> None: ...

class Chain(_message.Message):
    __slots__ = ("positions", "sides", "bundles", "gaps", "spans", "tail")
    POSITIONS_FIELD_NUMBER: _ClassVar[int]
    SIDES_FIELD_NUMBER: _ClassVar[int]
    BUNDLES_FIELD_NUMBER: _ClassVar[int]
    GAPS_FIELD_NUMBER: _ClassVar[int]
    SPANS_FIELD_NUMBER: _ClassVar[int]
    TAIL_FIELD_NUMBER: _ClassVar[int]
    positions: _containers.RepeatedScalarFieldContainer[int]
    sides: _containers.RepeatedScalarFieldContainer[int]
    bundles: _containers.RepeatedScalarFieldContainer[int]
    gaps: _containers.RepeatedScalarFieldContainer[float]
    spans: _containers.RepeatedScalarFieldContainer[float]
    tail: float
    def __init__(self, positions: _Optional[_Iterable[int]] = ..., sides: _Optional[_Iterable[int]] = ..., bundles: _Optional[_Iterable[int]] = ..., gaps: _Optional[_Iterable[float]] = ..., spans: _Optional[_Iterable[float]] = ..., tail: _Optional[float] = ...) -> None: ...

class Rota(_message.Message):
    __slots__ = ("lane", "plan", "lengths", "items", "gaps", "spans", "tails", "able", "swaps", "slack", "best", "cycle", "turn", "unseen", "vain_cycles", "has_changed", "to", "by")
    LANE_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    LENGTHS_FIELD_NUMBER: _ClassVar[int]
    ITEMS_FIELD_NUMBER: _ClassVar[int]
    GAPS_FIELD_NUMBER: _ClassVar[int]
    SPANS_FIELD_NUMBER: _ClassVar[int]
    TAILS_FIELD_NUMBER: _ClassVar[int]
    ABLE_FIELD_NUMBER: _ClassVar[int]
    SWAPS_FIELD_NUMBER: _ClassVar[int]
    SLACK_FIELD_NUMBER: _ClassVar[int]
    BEST_FIELD_NUMBER: _ClassVar[int]
    CYCLE_FIELD_NUMBER: _ClassVar[int]
    TURN_FIELD_NUMBER: _ClassVar[int]
    UNSEEN_FIELD_NUMBER: _ClassVar[int]
    VAIN_CYCLES_FIELD_NUMBER: _ClassVar[int]
    HAS_CHANGED_FIELD_NUMBER: _ClassVar[int]
    TO_FIELD_NUMBER: _ClassVar[int]
    BY_FIELD_NUMBER: _ClassVar[int]
    lane: int
    plan: int
    lengths: _containers.RepeatedScalarFieldContainer[int]
    items: _containers.RepeatedScalarFieldContainer[int]
    gaps: _containers.RepeatedScalarFieldContainer[float]
    spans: _containers.RepeatedScalarFieldContainer[float]
    tails: _containers.RepeatedScalarFieldContainer[float]
    able: _containers.RepeatedScalarFieldContainer[bytes]
    swaps: _containers.RepeatedCompositeFieldContainer[Swap]
    slack: float
    best: float
    cycle: int
    turn: int
    unseen: int
    vain_cycles: int
    has_changed: bool
    to: int
    by: int
    def __init__(self, lane: _Optional[int] = ..., plan: _Optional[int] = ..., lengths: _Optional[_Iterable[int]] = ..., items: _Optional[_Iterable[int]] = ..., gaps: _Optional[_Iterable[float]] = ..., spans: _Optional[_Iterable[float]] = ..., tails: _Optional[_Iterable[float]] = ..., able: _Optional[_Iterable[bytes]] = ..., swaps: _Optional[_Iterable[_Union[Swap, _Mapping]]] = ..., slack: _Optional[float] = ..., best: _Optional[float] = ..., cycle: _Optional[int] = ..., turn: _Optional[int] = ..., unseen: _Optional[int] = ..., vain_cycles: _Optional[int] = ..., has_changed: _Optional[bool] = ..., to: _Optional[int] = ..., by: _Optional[int] = ...) -> None: ...

class Swap(_message.Message):
    __slots__ = ("gives", "takes", "dearer")
    GIVES_FIELD_NUMBER: _ClassVar[int]
    TAKES_FIELD_NUMBER: _ClassVar[int]
    DEARER_FIELD_NUMBER: _ClassVar[int]
    gives: _containers.RepeatedScalarFieldContainer[int]
    takes: _containers.RepeatedScalarFieldContainer[int]
    dearer: float
    def __init__(self, gives: _Optional[_Iterable[int]] = ..., takes: _Optional[_Iterable[int]] = ..., dearer: _Optional[float] = ...) -> None: ...

class Fair(_message.Message):
    __slots__ = ("lane", "plan", "actors", "sides", "lengths", "copied", "units")
    LANE_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    ACTORS_FIELD_NUMBER: _ClassVar[int]
    SIDES_FIELD_NUMBER: _ClassVar[int]
    LENGTHS_FIELD_NUMBER: _ClassVar[int]
    COPIED_FIELD_NUMBER: _ClassVar[int]
    UNITS_FIELD_NUMBER: _ClassVar[int]
    lane: int
    plan: int
    actors: _containers.RepeatedScalarFieldContainer[int]
    sides: _containers.RepeatedScalarFieldContainer[int]
    lengths: _containers.RepeatedScalarFieldContainer[int]
    copied: int
    units: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, lane: _Optional[int] = ..., plan: _Optional[int] = ..., actors: _Optional[_Iterable[int]] = ..., sides: _Optional[_Iterable[int]] = ..., lengths: _Optional[_Iterable[int]] = ..., copied: _Optional[int] = ..., units: _Optional[_Iterable[int]] = ...) -> None: ...

class Timeline(_message.Message):
    __slots__ = ("public", "tokens", "handles", "owed", "unseen", "penalty", "cost", "end", "latest", "keepers", "stamps", "holds")
    PUBLIC_FIELD_NUMBER: _ClassVar[int]
    TOKENS_FIELD_NUMBER: _ClassVar[int]
    HANDLES_FIELD_NUMBER: _ClassVar[int]
    OWED_FIELD_NUMBER: _ClassVar[int]
    UNSEEN_FIELD_NUMBER: _ClassVar[int]
    PENALTY_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    LATEST_FIELD_NUMBER: _ClassVar[int]
    KEEPERS_FIELD_NUMBER: _ClassVar[int]
    STAMPS_FIELD_NUMBER: _ClassVar[int]
    HOLDS_FIELD_NUMBER: _ClassVar[int]
    public: bytes
    tokens: bytes
    handles: _containers.RepeatedScalarFieldContainer[int]
    owed: int
    unseen: int
    penalty: bytes
    cost: bytes
    end: int
    latest: int
    keepers: _containers.RepeatedScalarFieldContainer[int]
    stamps: bytes
    holds: bytes
    def __init__(self, public: _Optional[bytes] = ..., tokens: _Optional[bytes] = ..., handles: _Optional[_Iterable[int]] = ..., owed: _Optional[int] = ..., unseen: _Optional[int] = ..., penalty: _Optional[bytes] = ..., cost: _Optional[bytes] = ..., end: _Optional[int] = ..., latest: _Optional[int] = ..., keepers: _Optional[_Iterable[int]] = ..., stamps: _Optional[bytes] = ..., holds: _Optional[bytes] = ...) -> None: ...

class Timelines(_message.Message):
    __slots__ = ("lane", "attempt", "timelines", "run")
    LANE_FIELD_NUMBER: _ClassVar[int]
    ATTEMPT_FIELD_NUMBER: _ClassVar[int]
    TIMELINES_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    lane: int
    attempt: int
    timelines: _containers.RepeatedCompositeFieldContainer[Timeline]
    run: int
    def __init__(self, lane: _Optional[int] = ..., attempt: _Optional[int] = ..., timelines: _Optional[_Iterable[_Union[Timeline, _Mapping]]] = ..., run: _Optional[int] = ...) -> None: ...

class Trace(_message.Message):
    __slots__ = ("plan", "lane", "state", "actors", "cost", "last", "timeline")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    LANE_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    ACTORS_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    LAST_FIELD_NUMBER: _ClassVar[int]
    TIMELINE_FIELD_NUMBER: _ClassVar[int]
    plan: int
    lane: int
    state: int
    actors: _containers.RepeatedScalarFieldContainer[int]
    cost: float
    last: LastState
    timeline: Timeline
    def __init__(self, plan: _Optional[int] = ..., lane: _Optional[int] = ..., state: _Optional[int] = ..., actors: _Optional[_Iterable[int]] = ..., cost: _Optional[float] = ..., last: _Optional[_Union[LastState, _Mapping]] = ..., timeline: _Optional[_Union[Timeline, _Mapping]] = ...) -> None: ...

class Turns(_message.Message):
    __slots__ = ("plan", "starts", "ends", "lengths")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    STARTS_FIELD_NUMBER: _ClassVar[int]
    ENDS_FIELD_NUMBER: _ClassVar[int]
    LENGTHS_FIELD_NUMBER: _ClassVar[int]
    plan: int
    starts: _containers.RepeatedScalarFieldContainer[int]
    ends: _containers.RepeatedScalarFieldContainer[int]
    lengths: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, plan: _Optional[int] = ..., starts: _Optional[_Iterable[int]] = ..., ends: _Optional[_Iterable[int]] = ..., lengths: _Optional[_Iterable[int]] = ...) -> None: ...

class LastState(_message.Message):
    __slots__ = ("public", "tokens")
    PUBLIC_FIELD_NUMBER: _ClassVar[int]
    TOKENS_FIELD_NUMBER: _ClassVar[int]
    public: bytes
    tokens: _containers.RepeatedScalarFieldContainer[bytes]
    def __init__(self, public: _Optional[bytes] = ..., tokens: _Optional[_Iterable[bytes]] = ...) -> None: ...

class Order(_message.Message):
    __slots__ = ("plan", "actors", "cost", "kept", "last", "lane", "timeline")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    ACTORS_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    KEPT_FIELD_NUMBER: _ClassVar[int]
    LAST_FIELD_NUMBER: _ClassVar[int]
    LANE_FIELD_NUMBER: _ClassVar[int]
    TIMELINE_FIELD_NUMBER: _ClassVar[int]
    plan: int
    actors: _containers.RepeatedScalarFieldContainer[int]
    cost: float
    kept: Numbers
    last: LastState
    lane: int
    timeline: Timeline
    def __init__(self, plan: _Optional[int] = ..., actors: _Optional[_Iterable[int]] = ..., cost: _Optional[float] = ..., kept: _Optional[_Union[Numbers, _Mapping]] = ..., last: _Optional[_Union[LastState, _Mapping]] = ..., lane: _Optional[int] = ..., timeline: _Optional[_Union[Timeline, _Mapping]] = ...) -> None: ...

class Replay(_message.Message):
    __slots__ = ("plan", "stage", "adopt", "promising", "public", "valid", "savings", "kept", "cost", "dropped", "saved", "values")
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
    class ValuesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: int
        value: Spread
        def __init__(self, key: _Optional[int] = ..., value: _Optional[_Union[Spread, _Mapping]] = ...) -> None: ...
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
    VALUES_FIELD_NUMBER: _ClassVar[int]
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
    values: _containers.MessageMap[int, Spread]
    def __init__(self, plan: _Optional[int] = ..., stage: _Optional[int] = ..., adopt: _Optional[int] = ..., promising: _Optional[_Iterable[int]] = ..., public: _Optional[_Mapping[int, bytes]] = ..., valid: _Optional[bytes] = ..., savings: _Optional[_Mapping[int, float]] = ..., kept: _Optional[_Iterable[int]] = ..., cost: _Optional[float] = ..., dropped: _Optional[_Mapping[int, int]] = ..., saved: _Optional[_Mapping[int, bytes]] = ..., values: _Optional[_Mapping[int, Spread]] = ...) -> None: ...

class Spread(_message.Message):
    __slots__ = ("versions",)
    class VersionsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: bytes
        def __init__(self, key: _Optional[str] = ..., value: _Optional[bytes] = ...) -> None: ...
    VERSIONS_FIELD_NUMBER: _ClassVar[int]
    versions: _containers.ScalarMap[str, bytes]
    def __init__(self, versions: _Optional[_Mapping[str, bytes]] = ...) -> None: ...

class Footprints(_message.Message):
    __slots__ = ("plan", "reads", "writes", "after", "costs", "spans")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    READS_FIELD_NUMBER: _ClassVar[int]
    WRITES_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    COSTS_FIELD_NUMBER: _ClassVar[int]
    SPANS_FIELD_NUMBER: _ClassVar[int]
    plan: int
    reads: _containers.RepeatedCompositeFieldContainer[Numbers]
    writes: _containers.RepeatedCompositeFieldContainer[Numbers]
    after: _containers.RepeatedCompositeFieldContainer[Numbers]
    costs: _containers.RepeatedScalarFieldContainer[bytes]
    spans: _containers.RepeatedScalarFieldContainer[bytes]
    def __init__(self, plan: _Optional[int] = ..., reads: _Optional[_Iterable[_Union[Numbers, _Mapping]]] = ..., writes: _Optional[_Iterable[_Union[Numbers, _Mapping]]] = ..., after: _Optional[_Iterable[_Union[Numbers, _Mapping]]] = ..., costs: _Optional[_Iterable[bytes]] = ..., spans: _Optional[_Iterable[bytes]] = ...) -> None: ...

class Timetable(_message.Message):
    __slots__ = ("plan", "starts", "waits", "after", "begins", "duration", "is_no_better", "saving")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    STARTS_FIELD_NUMBER: _ClassVar[int]
    WAITS_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    BEGINS_FIELD_NUMBER: _ClassVar[int]
    DURATION_FIELD_NUMBER: _ClassVar[int]
    IS_NO_BETTER_FIELD_NUMBER: _ClassVar[int]
    SAVING_FIELD_NUMBER: _ClassVar[int]
    plan: int
    starts: _containers.RepeatedScalarFieldContainer[int]
    waits: _containers.RepeatedCompositeFieldContainer[Numbers]
    after: _containers.RepeatedCompositeFieldContainer[Numbers]
    begins: _containers.RepeatedScalarFieldContainer[bytes]
    duration: bytes
    is_no_better: bool
    saving: bytes
    def __init__(self, plan: _Optional[int] = ..., starts: _Optional[_Iterable[int]] = ..., waits: _Optional[_Iterable[_Union[Numbers, _Mapping]]] = ..., after: _Optional[_Iterable[_Union[Numbers, _Mapping]]] = ..., begins: _Optional[_Iterable[bytes]] = ..., duration: _Optional[bytes] = ..., is_no_better: _Optional[bool] = ..., saving: _Optional[bytes] = ...) -> None: ...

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
    __slots__ = ("plan", "finder", "settles", "lane")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    FINDER_FIELD_NUMBER: _ClassVar[int]
    SETTLES_FIELD_NUMBER: _ClassVar[int]
    LANE_FIELD_NUMBER: _ClassVar[int]
    plan: int
    finder: int
    settles: bool
    lane: int
    def __init__(self, plan: _Optional[int] = ..., finder: _Optional[int] = ..., settles: _Optional[bool] = ..., lane: _Optional[int] = ...) -> None: ...

class Resume(_message.Message):
    __slots__ = ("epoch", "bound", "cheaper_than", "goes_on")
    EPOCH_FIELD_NUMBER: _ClassVar[int]
    BOUND_FIELD_NUMBER: _ClassVar[int]
    CHEAPER_THAN_FIELD_NUMBER: _ClassVar[int]
    GOES_ON_FIELD_NUMBER: _ClassVar[int]
    epoch: int
    bound: float
    cheaper_than: bytes
    goes_on: bool
    def __init__(self, epoch: _Optional[int] = ..., bound: _Optional[float] = ..., cheaper_than: _Optional[bytes] = ..., goes_on: _Optional[bool] = ...) -> None: ...

class Restart(_message.Message):
    __slots__ = ("splits", "epoch", "attempt")
    SPLITS_FIELD_NUMBER: _ClassVar[int]
    EPOCH_FIELD_NUMBER: _ClassVar[int]
    ATTEMPT_FIELD_NUMBER: _ClassVar[int]
    splits: int
    epoch: int
    attempt: int
    def __init__(self, splits: _Optional[int] = ..., epoch: _Optional[int] = ..., attempt: _Optional[int] = ...) -> None: ...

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
    __slots__ = ("counters", "lanes", "asleep", "memory", "share", "disclosed", "is_timed", "has_overflowed", "nearest", "has_timeline", "has_options", "has_splits")
    class Lane(_message.Message):
        __slots__ = ("idle", "sent", "received", "complete", "goals_left", "checks", "dead_ends", "after_stalls", "restarts", "share", "gains", "novel", "asleep", "open_states", "opens", "given_up", "is_solo", "improves", "mends", "has_plan")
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
        OPENS_FIELD_NUMBER: _ClassVar[int]
        GIVEN_UP_FIELD_NUMBER: _ClassVar[int]
        IS_SOLO_FIELD_NUMBER: _ClassVar[int]
        IMPROVES_FIELD_NUMBER: _ClassVar[int]
        MENDS_FIELD_NUMBER: _ClassVar[int]
        HAS_PLAN_FIELD_NUMBER: _ClassVar[int]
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
        opens: bool
        given_up: bool
        is_solo: bool
        improves: bool
        mends: bool
        has_plan: bool
        def __init__(self, idle: _Optional[bool] = ..., sent: _Optional[int] = ..., received: _Optional[int] = ..., complete: _Optional[bool] = ..., goals_left: _Optional[int] = ..., checks: _Optional[bool] = ..., dead_ends: _Optional[int] = ..., after_stalls: _Optional[int] = ..., restarts: _Optional[bool] = ..., share: _Optional[float] = ..., gains: _Optional[int] = ..., novel: _Optional[int] = ..., asleep: _Optional[bool] = ..., open_states: _Optional[int] = ..., opens: _Optional[bool] = ..., given_up: _Optional[bool] = ..., is_solo: _Optional[bool] = ..., improves: _Optional[bool] = ..., mends: _Optional[bool] = ..., has_plan: _Optional[bool] = ...) -> None: ...
    COUNTERS_FIELD_NUMBER: _ClassVar[int]
    LANES_FIELD_NUMBER: _ClassVar[int]
    ASLEEP_FIELD_NUMBER: _ClassVar[int]
    MEMORY_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    DISCLOSED_FIELD_NUMBER: _ClassVar[int]
    IS_TIMED_FIELD_NUMBER: _ClassVar[int]
    HAS_OVERFLOWED_FIELD_NUMBER: _ClassVar[int]
    NEAREST_FIELD_NUMBER: _ClassVar[int]
    HAS_TIMELINE_FIELD_NUMBER: _ClassVar[int]
    HAS_OPTIONS_FIELD_NUMBER: _ClassVar[int]
    HAS_SPLITS_FIELD_NUMBER: _ClassVar[int]
    counters: Counters
    lanes: _containers.RepeatedCompositeFieldContainer[Report.Lane]
    asleep: bool
    memory: int
    share: str
    disclosed: _containers.RepeatedScalarFieldContainer[str]
    is_timed: bool
    has_overflowed: bool
    nearest: int
    has_timeline: bool
    has_options: bool
    has_splits: bool
    def __init__(self, counters: _Optional[_Union[Counters, _Mapping]] = ..., lanes: _Optional[_Iterable[_Union[Report.Lane, _Mapping]]] = ..., asleep: _Optional[bool] = ..., memory: _Optional[int] = ..., share: _Optional[str] = ..., disclosed: _Optional[_Iterable[str]] = ..., is_timed: _Optional[bool] = ..., has_overflowed: _Optional[bool] = ..., nearest: _Optional[int] = ..., has_timeline: _Optional[bool] = ..., has_options: _Optional[bool] = ..., has_splits: _Optional[bool] = ...) -> None: ...

class Nudge(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class Found(_message.Message):
    __slots__ = ("epoch", "lane")
    EPOCH_FIELD_NUMBER: _ClassVar[int]
    LANE_FIELD_NUMBER: _ClassVar[int]
    epoch: int
    lane: int
    def __init__(self, epoch: _Optional[int] = ..., lane: _Optional[int] = ...) -> None: ...

class Traced(_message.Message):
    __slots__ = ("plan", "report", "order", "timetable", "masked_cost", "is_partial", "is_mended")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    TIMETABLE_FIELD_NUMBER: _ClassVar[int]
    MASKED_COST_FIELD_NUMBER: _ClassVar[int]
    IS_PARTIAL_FIELD_NUMBER: _ClassVar[int]
    IS_MENDED_FIELD_NUMBER: _ClassVar[int]
    plan: int
    report: Report
    order: Order
    timetable: Timetable
    masked_cost: bytes
    is_partial: bool
    is_mended: bool
    def __init__(self, plan: _Optional[int] = ..., report: _Optional[_Union[Report, _Mapping]] = ..., order: _Optional[_Union[Order, _Mapping]] = ..., timetable: _Optional[_Union[Timetable, _Mapping]] = ..., masked_cost: _Optional[bytes] = ..., is_partial: _Optional[bool] = ..., is_mended: _Optional[bool] = ...) -> None: ...

class Fault(_message.Message):
    __slots__ = ("reason", "culprit", "version", "report")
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
        PLANS_REFUSED: _ClassVar[Fault.Reason]
        NEEDS_OVERLAP: _ClassVar[Fault.Reason]
        TRADES_REFUSED: _ClassVar[Fault.Reason]
        SETTLEMENT_REFUSED: _ClassVar[Fault.Reason]
        OTHER_KIND_OF_MODEL: _ClassVar[Fault.Reason]
        DISAGREES: _ClassVar[Fault.Reason]
        SETTLES_COMMON: _ClassVar[Fault.Reason]
        CANNOT_OVERLAP: _ClassVar[Fault.Reason]
        NOT_ROUTED: _ClassVar[Fault.Reason]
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
    PLANS_REFUSED: Fault.Reason
    NEEDS_OVERLAP: Fault.Reason
    TRADES_REFUSED: Fault.Reason
    SETTLEMENT_REFUSED: Fault.Reason
    OTHER_KIND_OF_MODEL: Fault.Reason
    DISAGREES: Fault.Reason
    SETTLES_COMMON: Fault.Reason
    CANNOT_OVERLAP: Fault.Reason
    NOT_ROUTED: Fault.Reason
    REASON_FIELD_NUMBER: _ClassVar[int]
    CULPRIT_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    reason: Fault.Reason
    culprit: int
    version: int
    report: Report
    def __init__(self, reason: _Optional[_Union[Fault.Reason, str]] = ..., culprit: _Optional[int] = ..., version: _Optional[int] = ..., report: _Optional[_Union[Report, _Mapping]] = ...) -> None: ...

class Terms(_message.Message):
    __slots__ = ("allows_trades", "allows_plans", "pools", "seed", "common_seed", "resumes", "has_factor", "prefers_routing")
    ALLOWS_TRADES_FIELD_NUMBER: _ClassVar[int]
    ALLOWS_PLANS_FIELD_NUMBER: _ClassVar[int]
    POOLS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    COMMON_SEED_FIELD_NUMBER: _ClassVar[int]
    RESUMES_FIELD_NUMBER: _ClassVar[int]
    HAS_FACTOR_FIELD_NUMBER: _ClassVar[int]
    PREFERS_ROUTING_FIELD_NUMBER: _ClassVar[int]
    allows_trades: bool
    allows_plans: bool
    pools: bool
    seed: bytes
    common_seed: bytes
    resumes: bool
    has_factor: bool
    prefers_routing: bool
    def __init__(self, allows_trades: _Optional[bool] = ..., allows_plans: _Optional[bool] = ..., pools: _Optional[bool] = ..., seed: _Optional[bytes] = ..., common_seed: _Optional[bytes] = ..., resumes: _Optional[bool] = ..., has_factor: _Optional[bool] = ..., prefers_routing: _Optional[bool] = ...) -> None: ...

class Name(_message.Message):
    __slots__ = ("number", "text")
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    number: int
    text: str
    def __init__(self, number: _Optional[int] = ..., text: _Optional[str] = ...) -> None: ...

class Listing(_message.Message):
    __slots__ = ("name", "common", "offered")
    class Common(_message.Message):
        __slots__ = ("is_job", "id", "terms", "locations")
        IS_JOB_FIELD_NUMBER: _ClassVar[int]
        ID_FIELD_NUMBER: _ClassVar[int]
        TERMS_FIELD_NUMBER: _ClassVar[int]
        LOCATIONS_FIELD_NUMBER: _ClassVar[int]
        is_job: bool
        id: Name
        terms: bytes
        locations: _containers.RepeatedScalarFieldContainer[bytes]
        def __init__(self, is_job: _Optional[bool] = ..., id: _Optional[_Union[Name, _Mapping]] = ..., terms: _Optional[bytes] = ..., locations: _Optional[_Iterable[bytes]] = ...) -> None: ...
    class Call(_message.Message):
        __slots__ = ("kind", "id", "longitude", "latitude", "windows", "setup", "service", "change")
        KIND_FIELD_NUMBER: _ClassVar[int]
        ID_FIELD_NUMBER: _ClassVar[int]
        LONGITUDE_FIELD_NUMBER: _ClassVar[int]
        LATITUDE_FIELD_NUMBER: _ClassVar[int]
        WINDOWS_FIELD_NUMBER: _ClassVar[int]
        SETUP_FIELD_NUMBER: _ClassVar[int]
        SERVICE_FIELD_NUMBER: _ClassVar[int]
        CHANGE_FIELD_NUMBER: _ClassVar[int]
        kind: str
        id: Name
        longitude: float
        latitude: float
        windows: _containers.RepeatedScalarFieldContainer[int]
        setup: int
        service: int
        change: _containers.RepeatedScalarFieldContainer[float]
        def __init__(self, kind: _Optional[str] = ..., id: _Optional[_Union[Name, _Mapping]] = ..., longitude: _Optional[float] = ..., latitude: _Optional[float] = ..., windows: _Optional[_Iterable[int]] = ..., setup: _Optional[int] = ..., service: _Optional[int] = ..., change: _Optional[_Iterable[float]] = ...) -> None: ...
    class Offered(_message.Message):
        __slots__ = ("is_job", "id", "calls", "skills", "priority")
        IS_JOB_FIELD_NUMBER: _ClassVar[int]
        ID_FIELD_NUMBER: _ClassVar[int]
        CALLS_FIELD_NUMBER: _ClassVar[int]
        SKILLS_FIELD_NUMBER: _ClassVar[int]
        PRIORITY_FIELD_NUMBER: _ClassVar[int]
        is_job: bool
        id: Name
        calls: _containers.RepeatedCompositeFieldContainer[Listing.Call]
        skills: _containers.RepeatedCompositeFieldContainer[Name]
        priority: int
        def __init__(self, is_job: _Optional[bool] = ..., id: _Optional[_Union[Name, _Mapping]] = ..., calls: _Optional[_Iterable[_Union[Listing.Call, _Mapping]]] = ..., skills: _Optional[_Iterable[_Union[Name, _Mapping]]] = ..., priority: _Optional[int] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    COMMON_FIELD_NUMBER: _ClassVar[int]
    OFFERED_FIELD_NUMBER: _ClassVar[int]
    name: str
    common: _containers.RepeatedCompositeFieldContainer[Listing.Common]
    offered: _containers.RepeatedCompositeFieldContainer[Listing.Offered]
    def __init__(self, name: _Optional[str] = ..., common: _Optional[_Iterable[_Union[Listing.Common, _Mapping]]] = ..., offered: _Optional[_Iterable[_Union[Listing.Offered, _Mapping]]] = ...) -> None: ...

class Leg(_message.Message):
    __slots__ = ("number", "plan", "is_best", "rounds", "begins", "ends", "restores", "is_alone", "closes", "spares_vehicle", "reverts", "insists", "switches")
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    IS_BEST_FIELD_NUMBER: _ClassVar[int]
    ROUNDS_FIELD_NUMBER: _ClassVar[int]
    BEGINS_FIELD_NUMBER: _ClassVar[int]
    ENDS_FIELD_NUMBER: _ClassVar[int]
    RESTORES_FIELD_NUMBER: _ClassVar[int]
    IS_ALONE_FIELD_NUMBER: _ClassVar[int]
    CLOSES_FIELD_NUMBER: _ClassVar[int]
    SPARES_VEHICLE_FIELD_NUMBER: _ClassVar[int]
    REVERTS_FIELD_NUMBER: _ClassVar[int]
    INSISTS_FIELD_NUMBER: _ClassVar[int]
    SWITCHES_FIELD_NUMBER: _ClassVar[int]
    number: int
    plan: int
    is_best: bool
    rounds: int
    begins: float
    ends: float
    restores: bool
    is_alone: bool
    closes: bool
    spares_vehicle: bool
    reverts: bool
    insists: bool
    switches: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, number: _Optional[int] = ..., plan: _Optional[int] = ..., is_best: _Optional[bool] = ..., rounds: _Optional[int] = ..., begins: _Optional[float] = ..., ends: _Optional[float] = ..., restores: _Optional[bool] = ..., is_alone: _Optional[bool] = ..., closes: _Optional[bool] = ..., spares_vehicle: _Optional[bool] = ..., reverts: _Optional[bool] = ..., insists: _Optional[bool] = ..., switches: _Optional[_Iterable[int]] = ...) -> None: ...

class Menus(_message.Message):
    __slots__ = ("round", "menus", "waiting")
    class Menu(_message.Message):
        __slots__ = ("sizes", "orders")
        SIZES_FIELD_NUMBER: _ClassVar[int]
        ORDERS_FIELD_NUMBER: _ClassVar[int]
        sizes: _containers.RepeatedScalarFieldContainer[int]
        orders: _containers.RepeatedScalarFieldContainer[int]
        def __init__(self, sizes: _Optional[_Iterable[int]] = ..., orders: _Optional[_Iterable[int]] = ...) -> None: ...
    ROUND_FIELD_NUMBER: _ClassVar[int]
    MENUS_FIELD_NUMBER: _ClassVar[int]
    WAITING_FIELD_NUMBER: _ClassVar[int]
    round: int
    menus: _containers.RepeatedCompositeFieldContainer[Menus.Menu]
    waiting: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, round: _Optional[int] = ..., menus: _Optional[_Iterable[_Union[Menus.Menu, _Mapping]]] = ..., waiting: _Optional[_Iterable[int]] = ...) -> None: ...

class Tables(_message.Message):
    __slots__ = ("round", "partner", "blinded")
    ROUND_FIELD_NUMBER: _ClassVar[int]
    PARTNER_FIELD_NUMBER: _ClassVar[int]
    BLINDED_FIELD_NUMBER: _ClassVar[int]
    round: int
    partner: int
    blinded: bytes
    def __init__(self, round: _Optional[int] = ..., partner: _Optional[int] = ..., blinded: _Optional[bytes] = ...) -> None: ...

class Winners(_message.Message):
    __slots__ = ("round", "places")
    ROUND_FIELD_NUMBER: _ClassVar[int]
    PLACES_FIELD_NUMBER: _ClassVar[int]
    round: int
    places: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, round: _Optional[int] = ..., places: _Optional[_Iterable[int]] = ...) -> None: ...

class LegEnd(_message.Message):
    __slots__ = ("leg", "blinded_change", "masked_priority", "masked_tasks", "pooled", "has_factor", "tells_totals", "is_coupled", "report", "blinded_switches", "keeps_routes")
    LEG_FIELD_NUMBER: _ClassVar[int]
    BLINDED_CHANGE_FIELD_NUMBER: _ClassVar[int]
    MASKED_PRIORITY_FIELD_NUMBER: _ClassVar[int]
    MASKED_TASKS_FIELD_NUMBER: _ClassVar[int]
    POOLED_FIELD_NUMBER: _ClassVar[int]
    HAS_FACTOR_FIELD_NUMBER: _ClassVar[int]
    TELLS_TOTALS_FIELD_NUMBER: _ClassVar[int]
    IS_COUPLED_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    BLINDED_SWITCHES_FIELD_NUMBER: _ClassVar[int]
    KEEPS_ROUTES_FIELD_NUMBER: _ClassVar[int]
    leg: int
    blinded_change: bytes
    masked_priority: bytes
    masked_tasks: bytes
    pooled: int
    has_factor: bool
    tells_totals: bool
    is_coupled: bool
    report: Report
    blinded_switches: _containers.RepeatedScalarFieldContainer[bytes]
    keeps_routes: bool
    def __init__(self, leg: _Optional[int] = ..., blinded_change: _Optional[bytes] = ..., masked_priority: _Optional[bytes] = ..., masked_tasks: _Optional[bytes] = ..., pooled: _Optional[int] = ..., has_factor: _Optional[bool] = ..., tells_totals: _Optional[bool] = ..., is_coupled: _Optional[bool] = ..., report: _Optional[_Union[Report, _Mapping]] = ..., blinded_switches: _Optional[_Iterable[bytes]] = ..., keeps_routes: _Optional[bool] = ...) -> None: ...

class Holdings(_message.Message):
    __slots__ = ("plan", "served", "waiting", "has_routes")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    SERVED_FIELD_NUMBER: _ClassVar[int]
    WAITING_FIELD_NUMBER: _ClassVar[int]
    HAS_ROUTES_FIELD_NUMBER: _ClassVar[int]
    plan: int
    served: _containers.RepeatedScalarFieldContainer[int]
    waiting: _containers.RepeatedScalarFieldContainer[int]
    has_routes: bool
    def __init__(self, plan: _Optional[int] = ..., served: _Optional[_Iterable[int]] = ..., waiting: _Optional[_Iterable[int]] = ..., has_routes: _Optional[bool] = ...) -> None: ...

class Reasons(_message.Message):
    __slots__ = ("plan", "reasons")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    REASONS_FIELD_NUMBER: _ClassVar[int]
    plan: int
    reasons: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, plan: _Optional[int] = ..., reasons: _Optional[_Iterable[int]] = ...) -> None: ...

class Gain(_message.Message):
    __slots__ = ("gain", "has_traded")
    GAIN_FIELD_NUMBER: _ClassVar[int]
    HAS_TRADED_FIELD_NUMBER: _ClassVar[int]
    gain: int
    has_traded: bool
    def __init__(self, gain: _Optional[int] = ..., has_traded: _Optional[bool] = ...) -> None: ...

class Payment(_message.Message):
    __slots__ = ("amount", "falls_back")
    AMOUNT_FIELD_NUMBER: _ClassVar[int]
    FALLS_BACK_FIELD_NUMBER: _ClassVar[int]
    amount: int
    falls_back: bool
    def __init__(self, amount: _Optional[int] = ..., falls_back: _Optional[bool] = ...) -> None: ...

class Routed(_message.Message):
    __slots__ = ("plan", "masked_cost", "is_partial", "share", "disclosed", "masked_hopeless", "order", "timetable", "masked_flow")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    MASKED_COST_FIELD_NUMBER: _ClassVar[int]
    IS_PARTIAL_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    DISCLOSED_FIELD_NUMBER: _ClassVar[int]
    MASKED_HOPELESS_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    TIMETABLE_FIELD_NUMBER: _ClassVar[int]
    MASKED_FLOW_FIELD_NUMBER: _ClassVar[int]
    plan: int
    masked_cost: bytes
    is_partial: bool
    share: str
    disclosed: _containers.RepeatedScalarFieldContainer[str]
    masked_hopeless: bytes
    order: Order
    timetable: Timetable
    masked_flow: bytes
    def __init__(self, plan: _Optional[int] = ..., masked_cost: _Optional[bytes] = ..., is_partial: _Optional[bool] = ..., share: _Optional[str] = ..., disclosed: _Optional[_Iterable[str]] = ..., masked_hopeless: _Optional[bytes] = ..., order: _Optional[_Union[Order, _Mapping]] = ..., timetable: _Optional[_Union[Timetable, _Mapping]] = ..., masked_flow: _Optional[bytes] = ...) -> None: ...

class Survey(_message.Message):
    __slots__ = ("round", "facts_digest", "rules_digest", "is_timed", "time_weight", "facts", "goals", "changes", "constants", "sources", "targets", "locks", "serves", "has_only_machines", "has_windows", "optional_goals", "kept", "objects", "digests", "functions", "horizon", "served", "handed_at")
    class KeptEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: int
        value: int
        def __init__(self, key: _Optional[int] = ..., value: _Optional[int] = ...) -> None: ...
    class ObjectsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class DigestsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: bytes
        def __init__(self, key: _Optional[str] = ..., value: _Optional[bytes] = ...) -> None: ...
    class HandedAtEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: int
        value: float
        def __init__(self, key: _Optional[int] = ..., value: _Optional[float] = ...) -> None: ...
    ROUND_FIELD_NUMBER: _ClassVar[int]
    FACTS_DIGEST_FIELD_NUMBER: _ClassVar[int]
    RULES_DIGEST_FIELD_NUMBER: _ClassVar[int]
    IS_TIMED_FIELD_NUMBER: _ClassVar[int]
    TIME_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    FACTS_FIELD_NUMBER: _ClassVar[int]
    GOALS_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    CONSTANTS_FIELD_NUMBER: _ClassVar[int]
    SOURCES_FIELD_NUMBER: _ClassVar[int]
    TARGETS_FIELD_NUMBER: _ClassVar[int]
    LOCKS_FIELD_NUMBER: _ClassVar[int]
    SERVES_FIELD_NUMBER: _ClassVar[int]
    HAS_ONLY_MACHINES_FIELD_NUMBER: _ClassVar[int]
    HAS_WINDOWS_FIELD_NUMBER: _ClassVar[int]
    OPTIONAL_GOALS_FIELD_NUMBER: _ClassVar[int]
    KEPT_FIELD_NUMBER: _ClassVar[int]
    OBJECTS_FIELD_NUMBER: _ClassVar[int]
    DIGESTS_FIELD_NUMBER: _ClassVar[int]
    FUNCTIONS_FIELD_NUMBER: _ClassVar[int]
    HORIZON_FIELD_NUMBER: _ClassVar[int]
    SERVED_FIELD_NUMBER: _ClassVar[int]
    HANDED_AT_FIELD_NUMBER: _ClassVar[int]
    round: int
    facts_digest: bytes
    rules_digest: bytes
    is_timed: bool
    time_weight: str
    facts: _containers.RepeatedScalarFieldContainer[str]
    goals: _containers.RepeatedScalarFieldContainer[str]
    changes: _containers.RepeatedScalarFieldContainer[str]
    constants: _containers.RepeatedScalarFieldContainer[str]
    sources: _containers.RepeatedScalarFieldContainer[str]
    targets: _containers.RepeatedScalarFieldContainer[str]
    locks: _containers.RepeatedScalarFieldContainer[str]
    serves: bytes
    has_only_machines: bool
    has_windows: bool
    optional_goals: _containers.RepeatedScalarFieldContainer[str]
    kept: _containers.ScalarMap[int, int]
    objects: _containers.ScalarMap[str, str]
    digests: _containers.ScalarMap[str, bytes]
    functions: _containers.RepeatedScalarFieldContainer[str]
    horizon: float
    served: _containers.RepeatedScalarFieldContainer[int]
    handed_at: _containers.ScalarMap[int, float]
    def __init__(self, round: _Optional[int] = ..., facts_digest: _Optional[bytes] = ..., rules_digest: _Optional[bytes] = ..., is_timed: _Optional[bool] = ..., time_weight: _Optional[str] = ..., facts: _Optional[_Iterable[str]] = ..., goals: _Optional[_Iterable[str]] = ..., changes: _Optional[_Iterable[str]] = ..., constants: _Optional[_Iterable[str]] = ..., sources: _Optional[_Iterable[str]] = ..., targets: _Optional[_Iterable[str]] = ..., locks: _Optional[_Iterable[str]] = ..., serves: _Optional[bytes] = ..., has_only_machines: _Optional[bool] = ..., has_windows: _Optional[bool] = ..., optional_goals: _Optional[_Iterable[str]] = ..., kept: _Optional[_Mapping[int, int]] = ..., objects: _Optional[_Mapping[str, str]] = ..., digests: _Optional[_Mapping[str, bytes]] = ..., functions: _Optional[_Iterable[str]] = ..., horizon: _Optional[float] = ..., served: _Optional[_Iterable[int]] = ..., handed_at: _Optional[_Mapping[int, float]] = ...) -> None: ...

class Bids(_message.Message):
    __slots__ = ("terms",)
    TERMS_FIELD_NUMBER: _ClassVar[int]
    terms: _containers.RepeatedScalarFieldContainer[bytes]
    def __init__(self, terms: _Optional[_Iterable[bytes]] = ...) -> None: ...

class Awards(_message.Message):
    __slots__ = ("first_wins",)
    FIRST_WINS_FIELD_NUMBER: _ClassVar[int]
    first_wins: _containers.RepeatedScalarFieldContainer[bool]
    def __init__(self, first_wins: _Optional[_Iterable[bool]] = ...) -> None: ...

class Holds(_message.Message):
    __slots__ = ("leg", "round", "locks", "begins", "ends", "handed", "handed_at", "wanted", "wanted_by", "next", "is_done", "end", "has_failed", "events")
    LEG_FIELD_NUMBER: _ClassVar[int]
    ROUND_FIELD_NUMBER: _ClassVar[int]
    LOCKS_FIELD_NUMBER: _ClassVar[int]
    BEGINS_FIELD_NUMBER: _ClassVar[int]
    ENDS_FIELD_NUMBER: _ClassVar[int]
    HANDED_FIELD_NUMBER: _ClassVar[int]
    HANDED_AT_FIELD_NUMBER: _ClassVar[int]
    WANTED_FIELD_NUMBER: _ClassVar[int]
    WANTED_BY_FIELD_NUMBER: _ClassVar[int]
    NEXT_FIELD_NUMBER: _ClassVar[int]
    IS_DONE_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    HAS_FAILED_FIELD_NUMBER: _ClassVar[int]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    leg: int
    round: int
    locks: _containers.RepeatedScalarFieldContainer[int]
    begins: _containers.RepeatedScalarFieldContainer[int]
    ends: _containers.RepeatedScalarFieldContainer[int]
    handed: _containers.RepeatedScalarFieldContainer[int]
    handed_at: _containers.RepeatedScalarFieldContainer[int]
    wanted: _containers.RepeatedScalarFieldContainer[int]
    wanted_by: _containers.RepeatedScalarFieldContainer[int]
    next: int
    is_done: bool
    end: int
    has_failed: bool
    events: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, leg: _Optional[int] = ..., round: _Optional[int] = ..., locks: _Optional[_Iterable[int]] = ..., begins: _Optional[_Iterable[int]] = ..., ends: _Optional[_Iterable[int]] = ..., handed: _Optional[_Iterable[int]] = ..., handed_at: _Optional[_Iterable[int]] = ..., wanted: _Optional[_Iterable[int]] = ..., wanted_by: _Optional[_Iterable[int]] = ..., next: _Optional[int] = ..., is_done: _Optional[bool] = ..., end: _Optional[int] = ..., has_failed: _Optional[bool] = ..., events: _Optional[_Iterable[int]] = ...) -> None: ...

class Steps(_message.Message):
    __slots__ = ("plan", "count", "places", "begins", "uses", "end", "fulfilled")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    PLACES_FIELD_NUMBER: _ClassVar[int]
    BEGINS_FIELD_NUMBER: _ClassVar[int]
    USES_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    FULFILLED_FIELD_NUMBER: _ClassVar[int]
    plan: int
    count: int
    places: _containers.RepeatedScalarFieldContainer[int]
    begins: _containers.RepeatedScalarFieldContainer[int]
    uses: _containers.RepeatedScalarFieldContainer[int]
    end: int
    fulfilled: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, plan: _Optional[int] = ..., count: _Optional[int] = ..., places: _Optional[_Iterable[int]] = ..., begins: _Optional[_Iterable[int]] = ..., uses: _Optional[_Iterable[int]] = ..., end: _Optional[int] = ..., fulfilled: _Optional[_Iterable[int]] = ...) -> None: ...

class Machines(_message.Message):
    __slots__ = ("machines",)
    class Machine(_message.Message):
        __slots__ = ("requests", "durations", "sequence")
        REQUESTS_FIELD_NUMBER: _ClassVar[int]
        DURATIONS_FIELD_NUMBER: _ClassVar[int]
        SEQUENCE_FIELD_NUMBER: _ClassVar[int]
        requests: _containers.RepeatedScalarFieldContainer[int]
        durations: _containers.RepeatedScalarFieldContainer[int]
        sequence: _containers.RepeatedScalarFieldContainer[int]
        def __init__(self, requests: _Optional[_Iterable[int]] = ..., durations: _Optional[_Iterable[int]] = ..., sequence: _Optional[_Iterable[int]] = ...) -> None: ...
    MACHINES_FIELD_NUMBER: _ClassVar[int]
    machines: _containers.RepeatedCompositeFieldContainer[Machines.Machine]
    def __init__(self, machines: _Optional[_Iterable[_Union[Machines.Machine, _Mapping]]] = ...) -> None: ...

class Sequence(_message.Message):
    __slots__ = ("leg", "orders")
    LEG_FIELD_NUMBER: _ClassVar[int]
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    leg: int
    orders: _containers.RepeatedCompositeFieldContainer[Numbers]
    def __init__(self, leg: _Optional[int] = ..., orders: _Optional[_Iterable[_Union[Numbers, _Mapping]]] = ...) -> None: ...
