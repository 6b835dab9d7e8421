import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from mabfws.v1 import peer_pb2 as _peer_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Mode(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    MODE_UNSPECIFIED: _ClassVar[Mode]
    MODE_PLAIN: _ClassVar[Mode]
    MODE_SEALED: _ClassVar[Mode]
    MODE_OWNERS: _ClassVar[Mode]

class State(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STATE_UNSPECIFIED: _ClassVar[State]
    STATE_QUEUED: _ClassVar[State]
    STATE_RUNNING: _ClassVar[State]
    STATE_FINISHED: _ClassVar[State]

class Status(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STATUS_UNSPECIFIED: _ClassVar[Status]
    STATUS_SOLVED: _ClassVar[Status]
    STATUS_UNSOLVABLE: _ClassVar[Status]
    STATUS_EXHAUSTED: _ClassVar[Status]
    STATUS_MEMORY_LIMIT: _ClassVar[Status]
    STATUS_TIME_LIMIT: _ClassVar[Status]
    STATUS_BAD_INPUT: _ClassVar[Status]
    STATUS_FAILED: _ClassVar[Status]
    STATUS_UNSUPPORTED: _ClassVar[Status]
    STATUS_CANCELLED: _ClassVar[Status]
    STATUS_PARTIAL: _ClassVar[Status]

class Way(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    WAY_NONE: _ClassVar[Way]
    WAY_APPEND: _ClassVar[Way]
    WAY_MEND: _ClassVar[Way]
    WAY_FIRST: _ClassVar[Way]
    WAY_ROLL: _ClassVar[Way]
MODE_UNSPECIFIED: Mode
MODE_PLAIN: Mode
MODE_SEALED: Mode
MODE_OWNERS: Mode
STATE_UNSPECIFIED: State
STATE_QUEUED: State
STATE_RUNNING: State
STATE_FINISHED: State
STATUS_UNSPECIFIED: Status
STATUS_SOLVED: Status
STATUS_UNSOLVABLE: Status
STATUS_EXHAUSTED: Status
STATUS_MEMORY_LIMIT: Status
STATUS_TIME_LIMIT: Status
STATUS_BAD_INPUT: Status
STATUS_FAILED: Status
STATUS_UNSUPPORTED: Status
STATUS_CANCELLED: Status
STATUS_PARTIAL: Status
WAY_NONE: Way
WAY_APPEND: Way
WAY_MEND: Way
WAY_FIRST: Way
WAY_ROLL: Way

class SubmitRequest(_message.Message):
    __slots__ = ("plain", "sealed", "owners", "options", "request_id")
    PLAIN_FIELD_NUMBER: _ClassVar[int]
    SEALED_FIELD_NUMBER: _ClassVar[int]
    OWNERS_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    plain: PlainTask
    sealed: SealedTask
    owners: OwnersTask
    options: _peer_pb2.Options
    request_id: str
    def __init__(self, plain: _Optional[_Union[PlainTask, _Mapping]] = ..., sealed: _Optional[_Union[SealedTask, _Mapping]] = ..., owners: _Optional[_Union[OwnersTask, _Mapping]] = ..., options: _Optional[_Union[_peer_pb2.Options, _Mapping]] = ..., request_id: _Optional[str] = ...) -> None: ...

class PlainTask(_message.Message):
    __slots__ = ("files", "agent_types", "doubt", "repair", "fleets")
    class FilesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class FleetsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    FILES_FIELD_NUMBER: _ClassVar[int]
    AGENT_TYPES_FIELD_NUMBER: _ClassVar[int]
    DOUBT_FIELD_NUMBER: _ClassVar[int]
    REPAIR_FIELD_NUMBER: _ClassVar[int]
    FLEETS_FIELD_NUMBER: _ClassVar[int]
    files: _containers.ScalarMap[str, str]
    agent_types: _containers.RepeatedScalarFieldContainer[str]
    doubt: str
    repair: str
    fleets: _containers.ScalarMap[str, str]
    def __init__(self, files: _Optional[_Mapping[str, str]] = ..., agent_types: _Optional[_Iterable[str]] = ..., doubt: _Optional[str] = ..., repair: _Optional[str] = ..., fleets: _Optional[_Mapping[str, str]] = ...) -> None: ...

class SealedTask(_message.Message):
    __slots__ = ("pool_key", "factors", "memo")
    POOL_KEY_FIELD_NUMBER: _ClassVar[int]
    FACTORS_FIELD_NUMBER: _ClassVar[int]
    MEMO_FIELD_NUMBER: _ClassVar[int]
    pool_key: bytes
    factors: _containers.RepeatedScalarFieldContainer[bytes]
    memo: bytes
    def __init__(self, pool_key: _Optional[bytes] = ..., factors: _Optional[_Iterable[bytes]] = ..., memo: _Optional[bytes] = ...) -> None: ...

class OwnersTask(_message.Message):
    __slots__ = ("agents", "repair", "execute", "linger", "drives_clock", "time_unit", "clock_start")
    AGENTS_FIELD_NUMBER: _ClassVar[int]
    REPAIR_FIELD_NUMBER: _ClassVar[int]
    EXECUTE_FIELD_NUMBER: _ClassVar[int]
    LINGER_FIELD_NUMBER: _ClassVar[int]
    DRIVES_CLOCK_FIELD_NUMBER: _ClassVar[int]
    TIME_UNIT_FIELD_NUMBER: _ClassVar[int]
    CLOCK_START_FIELD_NUMBER: _ClassVar[int]
    agents: _containers.RepeatedScalarFieldContainer[str]
    repair: str
    execute: bool
    linger: float
    drives_clock: bool
    time_unit: float
    clock_start: float
    def __init__(self, agents: _Optional[_Iterable[str]] = ..., repair: _Optional[str] = ..., execute: _Optional[bool] = ..., linger: _Optional[float] = ..., drives_clock: _Optional[bool] = ..., time_unit: _Optional[float] = ..., clock_start: _Optional[float] = ...) -> None: ...

class SetClockRequest(_message.Message):
    __slots__ = ("id", "now")
    ID_FIELD_NUMBER: _ClassVar[int]
    NOW_FIELD_NUMBER: _ClassVar[int]
    id: str
    now: float
    def __init__(self, id: _Optional[str] = ..., now: _Optional[float] = ...) -> None: ...

class AdmitRequest(_message.Message):
    __slots__ = ("id", "owner")
    ID_FIELD_NUMBER: _ClassVar[int]
    OWNER_FIELD_NUMBER: _ClassVar[int]
    id: str
    owner: str
    def __init__(self, id: _Optional[str] = ..., owner: _Optional[str] = ...) -> None: ...

class JobRequest(_message.Message):
    __slots__ = ("id",)
    ID_FIELD_NUMBER: _ClassVar[int]
    id: str
    def __init__(self, id: _Optional[str] = ...) -> None: ...

class AmendRequest(_message.Message):
    __slots__ = ("id", "change", "request_id")
    ID_FIELD_NUMBER: _ClassVar[int]
    CHANGE_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    id: str
    change: Change
    request_id: str
    def __init__(self, id: _Optional[str] = ..., change: _Optional[_Union[Change, _Mapping]] = ..., request_id: _Optional[str] = ...) -> None: ...

class ListRequest(_message.Message):
    __slots__ = ("page_size", "page_token")
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListResponse(_message.Message):
    __slots__ = ("jobs", "next_page_token")
    JOBS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    jobs: _containers.RepeatedCompositeFieldContainer[Job]
    next_page_token: str
    def __init__(self, jobs: _Optional[_Iterable[_Union[Job, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class GetPoolRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class Pool(_message.Message):
    __slots__ = ("certificate", "agents")
    CERTIFICATE_FIELD_NUMBER: _ClassVar[int]
    AGENTS_FIELD_NUMBER: _ClassVar[int]
    certificate: bytes
    agents: int
    def __init__(self, certificate: _Optional[bytes] = ..., agents: _Optional[int] = ...) -> None: ...

class GetVersionRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class Version(_message.Message):
    __slots__ = ("protocol",)
    PROTOCOL_FIELD_NUMBER: _ClassVar[int]
    protocol: int
    def __init__(self, protocol: _Optional[int] = ...) -> None: ...

class Job(_message.Message):
    __slots__ = ("id", "mode", "state", "options", "agents", "attempts", "submitted", "finished", "progress", "plan", "result", "memo", "execution", "has_fleets")
    ID_FIELD_NUMBER: _ClassVar[int]
    MODE_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    AGENTS_FIELD_NUMBER: _ClassVar[int]
    ATTEMPTS_FIELD_NUMBER: _ClassVar[int]
    SUBMITTED_FIELD_NUMBER: _ClassVar[int]
    FINISHED_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    MEMO_FIELD_NUMBER: _ClassVar[int]
    EXECUTION_FIELD_NUMBER: _ClassVar[int]
    HAS_FLEETS_FIELD_NUMBER: _ClassVar[int]
    id: str
    mode: Mode
    state: State
    options: _peer_pb2.Options
    agents: _containers.RepeatedScalarFieldContainer[str]
    attempts: int
    submitted: _timestamp_pb2.Timestamp
    finished: _timestamp_pb2.Timestamp
    progress: Progress
    plan: Plan
    result: Result
    memo: bytes
    execution: Execution
    has_fleets: bool
    def __init__(self, id: _Optional[str] = ..., mode: _Optional[_Union[Mode, str]] = ..., state: _Optional[_Union[State, str]] = ..., options: _Optional[_Union[_peer_pb2.Options, _Mapping]] = ..., agents: _Optional[_Iterable[str]] = ..., attempts: _Optional[int] = ..., submitted: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., finished: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., progress: _Optional[_Union[Progress, _Mapping]] = ..., plan: _Optional[_Union[Plan, _Mapping]] = ..., result: _Optional[_Union[Result, _Mapping]] = ..., memo: _Optional[bytes] = ..., execution: _Optional[_Union[Execution, _Mapping]] = ..., has_fleets: _Optional[bool] = ...) -> None: ...

class Progress(_message.Message):
    __slots__ = ("seconds", "agents", "best_cost")
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    AGENTS_FIELD_NUMBER: _ClassVar[int]
    BEST_COST_FIELD_NUMBER: _ClassVar[int]
    seconds: float
    agents: _containers.RepeatedCompositeFieldContainer[_peer_pb2.Counters]
    best_cost: float
    def __init__(self, seconds: _Optional[float] = ..., agents: _Optional[_Iterable[_Union[_peer_pb2.Counters, _Mapping]]] = ..., best_cost: _Optional[float] = ...) -> None: ...

class Plan(_message.Message):
    __slots__ = ("steps", "cost", "makespan", "sealed_parts", "duration", "loads", "first_sealed_parts", "lacks_cost", "fleet_parts", "violated")
    STEPS_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    MAKESPAN_FIELD_NUMBER: _ClassVar[int]
    SEALED_PARTS_FIELD_NUMBER: _ClassVar[int]
    DURATION_FIELD_NUMBER: _ClassVar[int]
    LOADS_FIELD_NUMBER: _ClassVar[int]
    FIRST_SEALED_PARTS_FIELD_NUMBER: _ClassVar[int]
    LACKS_COST_FIELD_NUMBER: _ClassVar[int]
    FLEET_PARTS_FIELD_NUMBER: _ClassVar[int]
    VIOLATED_FIELD_NUMBER: _ClassVar[int]
    steps: _containers.RepeatedCompositeFieldContainer[Step]
    cost: float
    makespan: int
    sealed_parts: _containers.RepeatedScalarFieldContainer[bytes]
    duration: float
    loads: _containers.RepeatedCompositeFieldContainer[Load]
    first_sealed_parts: _containers.RepeatedScalarFieldContainer[bytes]
    lacks_cost: bool
    fleet_parts: _containers.RepeatedScalarFieldContainer[bytes]
    violated: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, steps: _Optional[_Iterable[_Union[Step, _Mapping]]] = ..., cost: _Optional[float] = ..., makespan: _Optional[int] = ..., sealed_parts: _Optional[_Iterable[bytes]] = ..., duration: _Optional[float] = ..., loads: _Optional[_Iterable[_Union[Load, _Mapping]]] = ..., first_sealed_parts: _Optional[_Iterable[bytes]] = ..., lacks_cost: _Optional[bool] = ..., fleet_parts: _Optional[_Iterable[bytes]] = ..., violated: _Optional[_Iterable[str]] = ...) -> None: ...

class Load(_message.Message):
    __slots__ = ("cost", "busy")
    COST_FIELD_NUMBER: _ClassVar[int]
    BUSY_FIELD_NUMBER: _ClassVar[int]
    cost: float
    busy: float
    def __init__(self, cost: _Optional[float] = ..., busy: _Optional[float] = ...) -> None: ...

class Step(_message.Message):
    __slots__ = ("agent", "action", "arguments", "cost", "position", "start", "waits", "after", "begins", "duration")
    AGENT_FIELD_NUMBER: _ClassVar[int]
    ACTION_FIELD_NUMBER: _ClassVar[int]
    ARGUMENTS_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    POSITION_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    WAITS_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    BEGINS_FIELD_NUMBER: _ClassVar[int]
    DURATION_FIELD_NUMBER: _ClassVar[int]
    agent: str
    action: str
    arguments: _containers.RepeatedScalarFieldContainer[str]
    cost: float
    position: int
    start: int
    waits: _containers.RepeatedScalarFieldContainer[int]
    after: _peer_pb2.Numbers
    begins: float
    duration: float
    def __init__(self, agent: _Optional[str] = ..., action: _Optional[str] = ..., arguments: _Optional[_Iterable[str]] = ..., cost: _Optional[float] = ..., position: _Optional[int] = ..., start: _Optional[int] = ..., waits: _Optional[_Iterable[int]] = ..., after: _Optional[_Union[_peer_pb2.Numbers, _Mapping]] = ..., begins: _Optional[float] = ..., duration: _Optional[float] = ...) -> None: ...

class Result(_message.Message):
    __slots__ = ("status", "message", "optimal", "share", "history", "sealed_notes", "disclosed", "left_out", "repaired")
    STATUS_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    OPTIMAL_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    HISTORY_FIELD_NUMBER: _ClassVar[int]
    SEALED_NOTES_FIELD_NUMBER: _ClassVar[int]
    DISCLOSED_FIELD_NUMBER: _ClassVar[int]
    LEFT_OUT_FIELD_NUMBER: _ClassVar[int]
    REPAIRED_FIELD_NUMBER: _ClassVar[int]
    status: Status
    message: str
    optimal: bool
    share: str
    history: _containers.RepeatedCompositeFieldContainer[Progress]
    sealed_notes: _containers.RepeatedScalarFieldContainer[bytes]
    disclosed: _containers.RepeatedScalarFieldContainer[str]
    left_out: _containers.RepeatedScalarFieldContainer[str]
    repaired: bool
    def __init__(self, status: _Optional[_Union[Status, str]] = ..., message: _Optional[str] = ..., optimal: _Optional[bool] = ..., share: _Optional[str] = ..., history: _Optional[_Iterable[_Union[Progress, _Mapping]]] = ..., sealed_notes: _Optional[_Iterable[bytes]] = ..., disclosed: _Optional[_Iterable[str]] = ..., left_out: _Optional[_Iterable[str]] = ..., repaired: _Optional[bool] = ...) -> None: ...

class Change(_message.Message):
    __slots__ = ("facts", "goals", "withdraw", "objects", "private_objects", "terms", "vehicles_out", "vehicles_in", "orders", "is_for_faults")
    class ObjectsEntry(_message.Message):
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
    FACTS_FIELD_NUMBER: _ClassVar[int]
    GOALS_FIELD_NUMBER: _ClassVar[int]
    WITHDRAW_FIELD_NUMBER: _ClassVar[int]
    OBJECTS_FIELD_NUMBER: _ClassVar[int]
    PRIVATE_OBJECTS_FIELD_NUMBER: _ClassVar[int]
    TERMS_FIELD_NUMBER: _ClassVar[int]
    VEHICLES_OUT_FIELD_NUMBER: _ClassVar[int]
    VEHICLES_IN_FIELD_NUMBER: _ClassVar[int]
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    IS_FOR_FAULTS_FIELD_NUMBER: _ClassVar[int]
    facts: _containers.RepeatedScalarFieldContainer[str]
    goals: _containers.RepeatedScalarFieldContainer[str]
    withdraw: _containers.RepeatedScalarFieldContainer[str]
    objects: _containers.ScalarMap[str, str]
    private_objects: _containers.ScalarMap[str, str]
    terms: OrderTerms
    vehicles_out: _containers.RepeatedScalarFieldContainer[str]
    vehicles_in: _containers.RepeatedScalarFieldContainer[str]
    orders: str
    is_for_faults: bool
    def __init__(self, facts: _Optional[_Iterable[str]] = ..., goals: _Optional[_Iterable[str]] = ..., withdraw: _Optional[_Iterable[str]] = ..., objects: _Optional[_Mapping[str, str]] = ..., private_objects: _Optional[_Mapping[str, str]] = ..., terms: _Optional[_Union[OrderTerms, _Mapping]] = ..., vehicles_out: _Optional[_Iterable[str]] = ..., vehicles_in: _Optional[_Iterable[str]] = ..., orders: _Optional[str] = ..., is_for_faults: _Optional[bool] = ...) -> None: ...

class LeadTimes(_message.Message):
    __slots__ = ("orders", "sum")
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    SUM_FIELD_NUMBER: _ClassVar[int]
    orders: int
    sum: float
    def __init__(self, orders: _Optional[int] = ..., sum: _Optional[float] = ...) -> None: ...

class OrderTerms(_message.Message):
    __slots__ = ("release", "deadline", "priority", "owners", "given")
    RELEASE_FIELD_NUMBER: _ClassVar[int]
    DEADLINE_FIELD_NUMBER: _ClassVar[int]
    PRIORITY_FIELD_NUMBER: _ClassVar[int]
    OWNERS_FIELD_NUMBER: _ClassVar[int]
    GIVEN_FIELD_NUMBER: _ClassVar[int]
    release: float
    deadline: float
    priority: int
    owners: _containers.RepeatedScalarFieldContainer[str]
    given: float
    def __init__(self, release: _Optional[float] = ..., deadline: _Optional[float] = ..., priority: _Optional[int] = ..., owners: _Optional[_Iterable[str]] = ..., given: _Optional[float] = ...) -> None: ...

class OrderStatus(_message.Message):
    __slots__ = ("goal", "state", "release", "deadline", "priority", "expected", "reason", "put_down", "vehicle")
    class State(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = ()
        WAITING: _ClassVar[OrderStatus.State]
        ASSIGNED: _ClassVar[OrderStatus.State]
        ABOARD: _ClassVar[OrderStatus.State]
        DONE: _ClassVar[OrderStatus.State]
        LATE: _ClassVar[OrderStatus.State]
        SET_ASIDE: _ClassVar[OrderStatus.State]
        WITHDRAWN: _ClassVar[OrderStatus.State]
    WAITING: OrderStatus.State
    ASSIGNED: OrderStatus.State
    ABOARD: OrderStatus.State
    DONE: OrderStatus.State
    LATE: OrderStatus.State
    SET_ASIDE: OrderStatus.State
    WITHDRAWN: OrderStatus.State
    GOAL_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    RELEASE_FIELD_NUMBER: _ClassVar[int]
    DEADLINE_FIELD_NUMBER: _ClassVar[int]
    PRIORITY_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    PUT_DOWN_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    goal: str
    state: OrderStatus.State
    release: float
    deadline: float
    priority: int
    expected: float
    reason: str
    put_down: str
    vehicle: str
    def __init__(self, goal: _Optional[str] = ..., state: _Optional[_Union[OrderStatus.State, str]] = ..., release: _Optional[float] = ..., deadline: _Optional[float] = ..., priority: _Optional[int] = ..., expected: _Optional[float] = ..., reason: _Optional[str] = ..., put_down: _Optional[str] = ..., vehicle: _Optional[str] = ...) -> None: ...

class Execution(_message.Message):
    __slots__ = ("linger", "revision", "agents", "amendments", "requests", "first", "latest", "repairs", "is_partial", "is_cut_short", "is_hard", "share", "disclosed", "expects_orders", "rolls", "must_roll", "clock", "orders", "has_fleets", "lead_times")
    class Party(_message.Message):
        __slots__ = ("headway", "is_out", "was_lost", "is_admitted", "revision")
        HEADWAY_FIELD_NUMBER: _ClassVar[int]
        IS_OUT_FIELD_NUMBER: _ClassVar[int]
        WAS_LOST_FIELD_NUMBER: _ClassVar[int]
        IS_ADMITTED_FIELD_NUMBER: _ClassVar[int]
        REVISION_FIELD_NUMBER: _ClassVar[int]
        headway: Headway
        is_out: bool
        was_lost: bool
        is_admitted: bool
        revision: int
        def __init__(self, headway: _Optional[_Union[Headway, _Mapping]] = ..., is_out: _Optional[bool] = ..., was_lost: _Optional[bool] = ..., is_admitted: _Optional[bool] = ..., revision: _Optional[int] = ...) -> None: ...
    class Clock(_message.Message):
        __slots__ = ("is_driven", "unit", "began", "now")
        IS_DRIVEN_FIELD_NUMBER: _ClassVar[int]
        UNIT_FIELD_NUMBER: _ClassVar[int]
        BEGAN_FIELD_NUMBER: _ClassVar[int]
        NOW_FIELD_NUMBER: _ClassVar[int]
        is_driven: bool
        unit: float
        began: float
        now: float
        def __init__(self, is_driven: _Optional[bool] = ..., unit: _Optional[float] = ..., began: _Optional[float] = ..., now: _Optional[float] = ...) -> None: ...
    class Repair(_message.Message):
        __slots__ = ("revision", "way", "seconds", "steps", "is_afresh")
        REVISION_FIELD_NUMBER: _ClassVar[int]
        WAY_FIELD_NUMBER: _ClassVar[int]
        SECONDS_FIELD_NUMBER: _ClassVar[int]
        STEPS_FIELD_NUMBER: _ClassVar[int]
        IS_AFRESH_FIELD_NUMBER: _ClassVar[int]
        revision: int
        way: Way
        seconds: float
        steps: int
        is_afresh: bool
        def __init__(self, revision: _Optional[int] = ..., way: _Optional[_Union[Way, str]] = ..., seconds: _Optional[float] = ..., steps: _Optional[int] = ..., is_afresh: _Optional[bool] = ...) -> None: ...
    LINGER_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    AGENTS_FIELD_NUMBER: _ClassVar[int]
    AMENDMENTS_FIELD_NUMBER: _ClassVar[int]
    REQUESTS_FIELD_NUMBER: _ClassVar[int]
    FIRST_FIELD_NUMBER: _ClassVar[int]
    LATEST_FIELD_NUMBER: _ClassVar[int]
    REPAIRS_FIELD_NUMBER: _ClassVar[int]
    IS_PARTIAL_FIELD_NUMBER: _ClassVar[int]
    IS_CUT_SHORT_FIELD_NUMBER: _ClassVar[int]
    IS_HARD_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    DISCLOSED_FIELD_NUMBER: _ClassVar[int]
    EXPECTS_ORDERS_FIELD_NUMBER: _ClassVar[int]
    ROLLS_FIELD_NUMBER: _ClassVar[int]
    MUST_ROLL_FIELD_NUMBER: _ClassVar[int]
    CLOCK_FIELD_NUMBER: _ClassVar[int]
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    HAS_FLEETS_FIELD_NUMBER: _ClassVar[int]
    LEAD_TIMES_FIELD_NUMBER: _ClassVar[int]
    linger: float
    revision: int
    agents: _containers.RepeatedCompositeFieldContainer[Execution.Party]
    amendments: _containers.RepeatedCompositeFieldContainer[Change]
    requests: _containers.RepeatedScalarFieldContainer[str]
    first: Execution.Repair
    latest: _containers.RepeatedCompositeFieldContainer[Execution.Repair]
    repairs: int
    is_partial: bool
    is_cut_short: bool
    is_hard: bool
    share: str
    disclosed: _containers.RepeatedScalarFieldContainer[str]
    expects_orders: bool
    rolls: bool
    must_roll: bool
    clock: Execution.Clock
    orders: _containers.RepeatedCompositeFieldContainer[OrderStatus]
    has_fleets: bool
    lead_times: LeadTimes
    def __init__(self, linger: _Optional[float] = ..., revision: _Optional[int] = ..., agents: _Optional[_Iterable[_Union[Execution.Party, _Mapping]]] = ..., amendments: _Optional[_Iterable[_Union[Change, _Mapping]]] = ..., requests: _Optional[_Iterable[str]] = ..., first: _Optional[_Union[Execution.Repair, _Mapping]] = ..., latest: _Optional[_Iterable[_Union[Execution.Repair, _Mapping]]] = ..., repairs: _Optional[int] = ..., is_partial: _Optional[bool] = ..., is_cut_short: _Optional[bool] = ..., is_hard: _Optional[bool] = ..., share: _Optional[str] = ..., disclosed: _Optional[_Iterable[str]] = ..., expects_orders: _Optional[bool] = ..., rolls: _Optional[bool] = ..., must_roll: _Optional[bool] = ..., clock: _Optional[_Union[Execution.Clock, _Mapping]] = ..., orders: _Optional[_Iterable[_Union[OrderStatus, _Mapping]]] = ..., has_fleets: _Optional[bool] = ..., lead_times: _Optional[_Union[LeadTimes, _Mapping]] = ...) -> None: ...

class Headway(_message.Message):
    __slots__ = ("revision", "done", "failed", "under_way", "left", "wants_revision", "owes", "wants_more", "may_trade", "is_delayed", "wants_search")
    REVISION_FIELD_NUMBER: _ClassVar[int]
    DONE_FIELD_NUMBER: _ClassVar[int]
    FAILED_FIELD_NUMBER: _ClassVar[int]
    UNDER_WAY_FIELD_NUMBER: _ClassVar[int]
    LEFT_FIELD_NUMBER: _ClassVar[int]
    WANTS_REVISION_FIELD_NUMBER: _ClassVar[int]
    OWES_FIELD_NUMBER: _ClassVar[int]
    WANTS_MORE_FIELD_NUMBER: _ClassVar[int]
    MAY_TRADE_FIELD_NUMBER: _ClassVar[int]
    IS_DELAYED_FIELD_NUMBER: _ClassVar[int]
    WANTS_SEARCH_FIELD_NUMBER: _ClassVar[int]
    revision: int
    done: int
    failed: int
    under_way: _containers.RepeatedScalarFieldContainer[int]
    left: int
    wants_revision: bool
    owes: bool
    wants_more: bool
    may_trade: bool
    is_delayed: bool
    wants_search: bool
    def __init__(self, revision: _Optional[int] = ..., done: _Optional[int] = ..., failed: _Optional[int] = ..., under_way: _Optional[_Iterable[int]] = ..., left: _Optional[int] = ..., wants_revision: _Optional[bool] = ..., owes: _Optional[bool] = ..., wants_more: _Optional[bool] = ..., may_trade: _Optional[bool] = ..., is_delayed: _Optional[bool] = ..., wants_search: _Optional[bool] = ...) -> None: ...
