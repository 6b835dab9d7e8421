from mabfws.v1 import coordinator_pb2 as _coordinator_pb2
from mabfws.v1 import peer_pb2 as _peer_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class FromAgent(_message.Message):
    __slots__ = ("attempt", "registration", "envelope", "part", "departure", "draining", "prepared", "piece", "readiness")
    ATTEMPT_FIELD_NUMBER: _ClassVar[int]
    REGISTRATION_FIELD_NUMBER: _ClassVar[int]
    ENVELOPE_FIELD_NUMBER: _ClassVar[int]
    PART_FIELD_NUMBER: _ClassVar[int]
    DEPARTURE_FIELD_NUMBER: _ClassVar[int]
    DRAINING_FIELD_NUMBER: _ClassVar[int]
    PREPARED_FIELD_NUMBER: _ClassVar[int]
    PIECE_FIELD_NUMBER: _ClassVar[int]
    READINESS_FIELD_NUMBER: _ClassVar[int]
    attempt: str
    registration: Registration
    envelope: bytes
    part: PlanPart
    departure: Departure
    draining: bool
    prepared: bool
    piece: Piece
    readiness: Readiness
    def __init__(self, attempt: _Optional[str] = ..., registration: _Optional[_Union[Registration, _Mapping]] = ..., envelope: _Optional[bytes] = ..., part: _Optional[_Union[PlanPart, _Mapping]] = ..., departure: _Optional[_Union[Departure, _Mapping]] = ..., draining: _Optional[bool] = ..., prepared: _Optional[bool] = ..., piece: _Optional[_Union[Piece, _Mapping]] = ..., readiness: _Optional[_Union[Readiness, _Mapping]] = ...) -> None: ...

class ToAgent(_message.Message):
    __slots__ = ("attempt", "welcome", "assignment", "envelope", "abandon", "verdict", "released", "start", "piece", "invitation")
    ATTEMPT_FIELD_NUMBER: _ClassVar[int]
    WELCOME_FIELD_NUMBER: _ClassVar[int]
    ASSIGNMENT_FIELD_NUMBER: _ClassVar[int]
    ENVELOPE_FIELD_NUMBER: _ClassVar[int]
    ABANDON_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    RELEASED_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    PIECE_FIELD_NUMBER: _ClassVar[int]
    INVITATION_FIELD_NUMBER: _ClassVar[int]
    attempt: str
    welcome: bool
    assignment: Assignment
    envelope: bytes
    abandon: bool
    verdict: Verdict
    released: bool
    start: bool
    piece: Piece
    invitation: Invitation
    def __init__(self, attempt: _Optional[str] = ..., welcome: _Optional[bool] = ..., assignment: _Optional[_Union[Assignment, _Mapping]] = ..., envelope: _Optional[bytes] = ..., abandon: _Optional[bool] = ..., verdict: _Optional[_Union[Verdict, _Mapping]] = ..., released: _Optional[bool] = ..., start: _Optional[bool] = ..., piece: _Optional[_Union[Piece, _Mapping]] = ..., invitation: _Optional[_Union[Invitation, _Mapping]] = ...) -> None: ...

class Invitation(_message.Message):
    __slots__ = ("job", "client", "is_admitted", "rolls", "has_fleets", "options")
    JOB_FIELD_NUMBER: _ClassVar[int]
    CLIENT_FIELD_NUMBER: _ClassVar[int]
    IS_ADMITTED_FIELD_NUMBER: _ClassVar[int]
    ROLLS_FIELD_NUMBER: _ClassVar[int]
    HAS_FLEETS_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    job: str
    client: str
    is_admitted: bool
    rolls: bool
    has_fleets: bool
    options: _peer_pb2.Options
    def __init__(self, job: _Optional[str] = ..., client: _Optional[str] = ..., is_admitted: _Optional[bool] = ..., rolls: _Optional[bool] = ..., has_fleets: _Optional[bool] = ..., options: _Optional[_Union[_peer_pb2.Options, _Mapping]] = ...) -> None: ...

class Readiness(_message.Message):
    __slots__ = ("job", "refusal")
    JOB_FIELD_NUMBER: _ClassVar[int]
    REFUSAL_FIELD_NUMBER: _ClassVar[int]
    job: str
    refusal: str
    def __init__(self, job: _Optional[str] = ..., refusal: _Optional[str] = ...) -> None: ...

class Piece(_message.Message):
    __slots__ = ("data", "is_last")
    DATA_FIELD_NUMBER: _ClassVar[int]
    IS_LAST_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    is_last: bool
    def __init__(self, data: _Optional[bytes] = ..., is_last: _Optional[bool] = ...) -> None: ...

class Registration(_message.Message):
    __slots__ = ("instance", "label", "host", "port", "owner", "allowed_clients", "unsettled_jobs", "version")
    INSTANCE_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    HOST_FIELD_NUMBER: _ClassVar[int]
    PORT_FIELD_NUMBER: _ClassVar[int]
    OWNER_FIELD_NUMBER: _ClassVar[int]
    ALLOWED_CLIENTS_FIELD_NUMBER: _ClassVar[int]
    UNSETTLED_JOBS_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    instance: str
    label: str
    host: str
    port: int
    owner: str
    allowed_clients: _containers.RepeatedScalarFieldContainer[str]
    unsettled_jobs: _containers.RepeatedScalarFieldContainer[str]
    version: int
    def __init__(self, instance: _Optional[str] = ..., label: _Optional[str] = ..., host: _Optional[str] = ..., port: _Optional[int] = ..., owner: _Optional[str] = ..., allowed_clients: _Optional[_Iterable[str]] = ..., unsettled_jobs: _Optional[_Iterable[str]] = ..., version: _Optional[int] = ...) -> None: ...

class Assignment(_message.Message):
    __slots__ = ("job", "client", "options", "roster", "index", "factor", "sealed_factor", "repair", "executes_as", "revision", "awaits_start", "kept_attempt", "kept_plan", "kept_part", "joins")
    JOB_FIELD_NUMBER: _ClassVar[int]
    CLIENT_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    ROSTER_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    FACTOR_FIELD_NUMBER: _ClassVar[int]
    SEALED_FACTOR_FIELD_NUMBER: _ClassVar[int]
    REPAIR_FIELD_NUMBER: _ClassVar[int]
    EXECUTES_AS_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    AWAITS_START_FIELD_NUMBER: _ClassVar[int]
    KEPT_ATTEMPT_FIELD_NUMBER: _ClassVar[int]
    KEPT_PLAN_FIELD_NUMBER: _ClassVar[int]
    KEPT_PART_FIELD_NUMBER: _ClassVar[int]
    JOINS_FIELD_NUMBER: _ClassVar[int]
    job: str
    client: str
    options: _peer_pb2.Options
    roster: _containers.RepeatedCompositeFieldContainer[Contact]
    index: int
    factor: FactorText
    sealed_factor: bytes
    repair: OldPlan
    executes_as: int
    revision: int
    awaits_start: bool
    kept_attempt: str
    kept_plan: int
    kept_part: bytes
    joins: bool
    def __init__(self, job: _Optional[str] = ..., client: _Optional[str] = ..., options: _Optional[_Union[_peer_pb2.Options, _Mapping]] = ..., roster: _Optional[_Iterable[_Union[Contact, _Mapping]]] = ..., index: _Optional[int] = ..., factor: _Optional[_Union[FactorText, _Mapping]] = ..., sealed_factor: _Optional[bytes] = ..., repair: _Optional[_Union[OldPlan, _Mapping]] = ..., executes_as: _Optional[int] = ..., revision: _Optional[int] = ..., awaits_start: _Optional[bool] = ..., kept_attempt: _Optional[str] = ..., kept_plan: _Optional[int] = ..., kept_part: _Optional[bytes] = ..., joins: _Optional[bool] = ...) -> None: ...

class Contact(_message.Message):
    __slots__ = ("address", "identity", "ticket")
    ADDRESS_FIELD_NUMBER: _ClassVar[int]
    IDENTITY_FIELD_NUMBER: _ClassVar[int]
    TICKET_FIELD_NUMBER: _ClassVar[int]
    address: str
    identity: str
    ticket: str
    def __init__(self, address: _Optional[str] = ..., identity: _Optional[str] = ..., ticket: _Optional[str] = ...) -> None: ...

class FactorText(_message.Message):
    __slots__ = ("agent", "domain", "problem", "repair", "fleet")
    AGENT_FIELD_NUMBER: _ClassVar[int]
    DOMAIN_FIELD_NUMBER: _ClassVar[int]
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    REPAIR_FIELD_NUMBER: _ClassVar[int]
    FLEET_FIELD_NUMBER: _ClassVar[int]
    agent: str
    domain: str
    problem: str
    repair: OldPlan
    fleet: str
    def __init__(self, agent: _Optional[str] = ..., domain: _Optional[str] = ..., problem: _Optional[str] = ..., repair: _Optional[_Union[OldPlan, _Mapping]] = ..., fleet: _Optional[str] = ...) -> None: ...

class OldPlan(_message.Message):
    __slots__ = ("actors", "steps", "job")
    ACTORS_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    JOB_FIELD_NUMBER: _ClassVar[int]
    actors: _containers.RepeatedScalarFieldContainer[int]
    steps: _containers.RepeatedCompositeFieldContainer[_coordinator_pb2.Step]
    job: str
    def __init__(self, actors: _Optional[_Iterable[int]] = ..., steps: _Optional[_Iterable[_Union[_coordinator_pb2.Step, _Mapping]]] = ..., job: _Optional[str] = ...) -> None: ...

class SealedFactor(_message.Message):
    __slots__ = ("factor", "reply_key", "share", "hide_costs", "settles")
    FACTOR_FIELD_NUMBER: _ClassVar[int]
    REPLY_KEY_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    HIDE_COSTS_FIELD_NUMBER: _ClassVar[int]
    SETTLES_FIELD_NUMBER: _ClassVar[int]
    factor: FactorText
    reply_key: bytes
    share: str
    hide_costs: bool
    settles: bool
    def __init__(self, factor: _Optional[_Union[FactorText, _Mapping]] = ..., reply_key: _Optional[bytes] = ..., share: _Optional[str] = ..., hide_costs: _Optional[bool] = ..., settles: _Optional[bool] = ...) -> None: ...

class PlanPart(_message.Message):
    __slots__ = ("plan", "data")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    plan: int
    data: bytes
    def __init__(self, plan: _Optional[int] = ..., data: _Optional[bytes] = ...) -> None: ...

class Departure(_message.Message):
    __slots__ = ("status", "reason", "note", "lacks_plan")
    STATUS_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    LACKS_PLAN_FIELD_NUMBER: _ClassVar[int]
    status: _coordinator_pb2.Status
    reason: str
    note: bytes
    lacks_plan: bool
    def __init__(self, status: _Optional[_Union[_coordinator_pb2.Status, str]] = ..., reason: _Optional[str] = ..., note: _Optional[bytes] = ..., lacks_plan: _Optional[bool] = ...) -> None: ...

class Note(_message.Message):
    __slots__ = ("failure", "unreachable_goals", "missing_values", "missed_deadlines")
    FAILURE_FIELD_NUMBER: _ClassVar[int]
    UNREACHABLE_GOALS_FIELD_NUMBER: _ClassVar[int]
    MISSING_VALUES_FIELD_NUMBER: _ClassVar[int]
    MISSED_DEADLINES_FIELD_NUMBER: _ClassVar[int]
    failure: str
    unreachable_goals: _containers.RepeatedScalarFieldContainer[str]
    missing_values: _containers.RepeatedScalarFieldContainer[str]
    missed_deadlines: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, failure: _Optional[str] = ..., unreachable_goals: _Optional[_Iterable[str]] = ..., missing_values: _Optional[_Iterable[str]] = ..., missed_deadlines: _Optional[_Iterable[str]] = ...) -> None: ...

class Verdict(_message.Message):
    __slots__ = ("job", "status", "message", "attempt", "plan", "cost", "makespan", "duration", "is_out", "lacks_cost", "share", "disclosed")
    JOB_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    ATTEMPT_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    MAKESPAN_FIELD_NUMBER: _ClassVar[int]
    DURATION_FIELD_NUMBER: _ClassVar[int]
    IS_OUT_FIELD_NUMBER: _ClassVar[int]
    LACKS_COST_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    DISCLOSED_FIELD_NUMBER: _ClassVar[int]
    job: str
    status: _coordinator_pb2.Status
    message: str
    attempt: str
    plan: int
    cost: float
    makespan: int
    duration: float
    is_out: bool
    lacks_cost: bool
    share: str
    disclosed: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, job: _Optional[str] = ..., status: _Optional[_Union[_coordinator_pb2.Status, str]] = ..., message: _Optional[str] = ..., attempt: _Optional[str] = ..., plan: _Optional[int] = ..., cost: _Optional[float] = ..., makespan: _Optional[int] = ..., duration: _Optional[float] = ..., is_out: _Optional[bool] = ..., lacks_cost: _Optional[bool] = ..., share: _Optional[str] = ..., disclosed: _Optional[_Iterable[str]] = ...) -> None: ...

class ReloadRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class Reloaded(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class GetStepsRequest(_message.Message):
    __slots__ = ("job",)
    JOB_FIELD_NUMBER: _ClassVar[int]
    job: str
    def __init__(self, job: _Optional[str] = ...) -> None: ...

class OwnSteps(_message.Message):
    __slots__ = ("job", "agent", "status", "message", "steps", "cost", "makespan", "duration", "load", "left_out", "was_executed", "has_fleets", "fleet_part", "lacks_cost", "share", "disclosed", "violated")
    JOB_FIELD_NUMBER: _ClassVar[int]
    AGENT_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    MAKESPAN_FIELD_NUMBER: _ClassVar[int]
    DURATION_FIELD_NUMBER: _ClassVar[int]
    LOAD_FIELD_NUMBER: _ClassVar[int]
    LEFT_OUT_FIELD_NUMBER: _ClassVar[int]
    WAS_EXECUTED_FIELD_NUMBER: _ClassVar[int]
    HAS_FLEETS_FIELD_NUMBER: _ClassVar[int]
    FLEET_PART_FIELD_NUMBER: _ClassVar[int]
    LACKS_COST_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    DISCLOSED_FIELD_NUMBER: _ClassVar[int]
    VIOLATED_FIELD_NUMBER: _ClassVar[int]
    job: str
    agent: str
    status: _coordinator_pb2.Status
    message: str
    steps: _containers.RepeatedCompositeFieldContainer[_coordinator_pb2.Step]
    cost: float
    makespan: int
    duration: float
    load: _coordinator_pb2.Load
    left_out: _containers.RepeatedScalarFieldContainer[str]
    was_executed: bool
    has_fleets: bool
    fleet_part: bytes
    lacks_cost: bool
    share: str
    disclosed: _containers.RepeatedScalarFieldContainer[str]
    violated: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, job: _Optional[str] = ..., agent: _Optional[str] = ..., status: _Optional[_Union[_coordinator_pb2.Status, str]] = ..., message: _Optional[str] = ..., steps: _Optional[_Iterable[_Union[_coordinator_pb2.Step, _Mapping]]] = ..., cost: _Optional[float] = ..., makespan: _Optional[int] = ..., duration: _Optional[float] = ..., load: _Optional[_Union[_coordinator_pb2.Load, _Mapping]] = ..., left_out: _Optional[_Iterable[str]] = ..., was_executed: _Optional[bool] = ..., has_fleets: _Optional[bool] = ..., fleet_part: _Optional[bytes] = ..., lacks_cost: _Optional[bool] = ..., share: _Optional[str] = ..., disclosed: _Optional[_Iterable[str]] = ..., violated: _Optional[_Iterable[str]] = ...) -> None: ...
