from mabfws.v1 import agent_pb2 as _agent_pb2
from mabfws.v1 import coordinator_pb2 as _coordinator_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class GetOrdersRequest(_message.Message):
    __slots__ = ("job",)
    JOB_FIELD_NUMBER: _ClassVar[int]
    job: str
    def __init__(self, job: _Optional[str] = ...) -> None: ...

class OwnOrders(_message.Message):
    __slots__ = ("now", "orders")
    NOW_FIELD_NUMBER: _ClassVar[int]
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    now: float
    orders: _containers.RepeatedCompositeFieldContainer[_coordinator_pb2.OrderStatus]
    def __init__(self, now: _Optional[float] = ..., orders: _Optional[_Iterable[_Union[_coordinator_pb2.OrderStatus, _Mapping]]] = ...) -> None: ...

class Site(_message.Message):
    __slots__ = ("job", "orders", "vehicles", "locks", "lead_times", "has_fleet", "rolls", "places")
    class Vehicle(_message.Message):
        __slots__ = ("name", "is_out", "under_way", "waiting", "planned", "words", "progress")
        NAME_FIELD_NUMBER: _ClassVar[int]
        IS_OUT_FIELD_NUMBER: _ClassVar[int]
        UNDER_WAY_FIELD_NUMBER: _ClassVar[int]
        WAITING_FIELD_NUMBER: _ClassVar[int]
        PLANNED_FIELD_NUMBER: _ClassVar[int]
        WORDS_FIELD_NUMBER: _ClassVar[int]
        PROGRESS_FIELD_NUMBER: _ClassVar[int]
        name: str
        is_out: bool
        under_way: _containers.RepeatedCompositeFieldContainer[_coordinator_pb2.Step]
        waiting: _containers.RepeatedCompositeFieldContainer[_coordinator_pb2.Step]
        planned: _containers.RepeatedCompositeFieldContainer[_coordinator_pb2.Step]
        words: _containers.RepeatedScalarFieldContainer[str]
        progress: VehicleProgress
        def __init__(self, name: _Optional[str] = ..., is_out: _Optional[bool] = ..., under_way: _Optional[_Iterable[_Union[_coordinator_pb2.Step, _Mapping]]] = ..., waiting: _Optional[_Iterable[_Union[_coordinator_pb2.Step, _Mapping]]] = ..., planned: _Optional[_Iterable[_Union[_coordinator_pb2.Step, _Mapping]]] = ..., words: _Optional[_Iterable[str]] = ..., progress: _Optional[_Union[VehicleProgress, _Mapping]] = ...) -> None: ...
    class Lock(_message.Message):
        __slots__ = ("name", "users")
        NAME_FIELD_NUMBER: _ClassVar[int]
        USERS_FIELD_NUMBER: _ClassVar[int]
        name: str
        users: _containers.RepeatedScalarFieldContainer[str]
        def __init__(self, name: _Optional[str] = ..., users: _Optional[_Iterable[str]] = ...) -> None: ...
    class PlacesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: VehicleProgress.Point
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[VehicleProgress.Point, _Mapping]] = ...) -> None: ...
    JOB_FIELD_NUMBER: _ClassVar[int]
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    VEHICLES_FIELD_NUMBER: _ClassVar[int]
    LOCKS_FIELD_NUMBER: _ClassVar[int]
    LEAD_TIMES_FIELD_NUMBER: _ClassVar[int]
    HAS_FLEET_FIELD_NUMBER: _ClassVar[int]
    ROLLS_FIELD_NUMBER: _ClassVar[int]
    PLACES_FIELD_NUMBER: _ClassVar[int]
    job: str
    orders: OwnOrders
    vehicles: _containers.RepeatedCompositeFieldContainer[Site.Vehicle]
    locks: _containers.RepeatedCompositeFieldContainer[Site.Lock]
    lead_times: _coordinator_pb2.LeadTimes
    has_fleet: bool
    rolls: bool
    places: _containers.MessageMap[str, VehicleProgress.Point]
    def __init__(self, job: _Optional[str] = ..., orders: _Optional[_Union[OwnOrders, _Mapping]] = ..., vehicles: _Optional[_Iterable[_Union[Site.Vehicle, _Mapping]]] = ..., locks: _Optional[_Iterable[_Union[Site.Lock, _Mapping]]] = ..., lead_times: _Optional[_Union[_coordinator_pb2.LeadTimes, _Mapping]] = ..., has_fleet: _Optional[bool] = ..., rolls: _Optional[bool] = ..., places: _Optional[_Mapping[str, VehicleProgress.Point]] = ...) -> None: ...

class GetVocabularyRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class Vocabulary(_message.Message):
    __slots__ = ("actions", "objects", "arities", "own_objects")
    class Words(_message.Message):
        __slots__ = ("words",)
        WORDS_FIELD_NUMBER: _ClassVar[int]
        words: _containers.RepeatedScalarFieldContainer[str]
        def __init__(self, words: _Optional[_Iterable[str]] = ...) -> None: ...
    class ActionsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Vocabulary.Words
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Vocabulary.Words, _Mapping]] = ...) -> None: ...
    class ObjectsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Vocabulary.Words
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Vocabulary.Words, _Mapping]] = ...) -> None: ...
    class AritiesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    ACTIONS_FIELD_NUMBER: _ClassVar[int]
    OBJECTS_FIELD_NUMBER: _ClassVar[int]
    ARITIES_FIELD_NUMBER: _ClassVar[int]
    OWN_OBJECTS_FIELD_NUMBER: _ClassVar[int]
    actions: _containers.MessageMap[str, Vocabulary.Words]
    objects: _containers.MessageMap[str, Vocabulary.Words]
    arities: _containers.ScalarMap[str, int]
    own_objects: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, actions: _Optional[_Mapping[str, Vocabulary.Words]] = ..., objects: _Optional[_Mapping[str, Vocabulary.Words]] = ..., arities: _Optional[_Mapping[str, int]] = ..., own_objects: _Optional[_Iterable[str]] = ...) -> None: ...

class VehicleProgress(_message.Message):
    __slots__ = ("vehicle", "id", "done", "fault", "observed", "point", "battery", "remark")
    class Point(_message.Message):
        __slots__ = ("x", "y", "map")
        X_FIELD_NUMBER: _ClassVar[int]
        Y_FIELD_NUMBER: _ClassVar[int]
        MAP_FIELD_NUMBER: _ClassVar[int]
        x: float
        y: float
        map: str
        def __init__(self, x: _Optional[float] = ..., y: _Optional[float] = ..., map: _Optional[str] = ...) -> None: ...
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    DONE_FIELD_NUMBER: _ClassVar[int]
    FAULT_FIELD_NUMBER: _ClassVar[int]
    OBSERVED_FIELD_NUMBER: _ClassVar[int]
    POINT_FIELD_NUMBER: _ClassVar[int]
    BATTERY_FIELD_NUMBER: _ClassVar[int]
    REMARK_FIELD_NUMBER: _ClassVar[int]
    vehicle: str
    id: str
    done: float
    fault: str
    observed: _containers.RepeatedScalarFieldContainer[str]
    point: VehicleProgress.Point
    battery: float
    remark: str
    def __init__(self, vehicle: _Optional[str] = ..., id: _Optional[str] = ..., done: _Optional[float] = ..., fault: _Optional[str] = ..., observed: _Optional[_Iterable[str]] = ..., point: _Optional[_Union[VehicleProgress.Point, _Mapping]] = ..., battery: _Optional[float] = ..., remark: _Optional[str] = ...) -> None: ...

class FromExecutor(_message.Message):
    __slots__ = ("hello", "report", "progress")
    class Hello(_message.Message):
        __slots__ = ("version", "job", "looks_ahead")
        VERSION_FIELD_NUMBER: _ClassVar[int]
        JOB_FIELD_NUMBER: _ClassVar[int]
        LOOKS_AHEAD_FIELD_NUMBER: _ClassVar[int]
        version: int
        job: str
        looks_ahead: bool
        def __init__(self, version: _Optional[int] = ..., job: _Optional[str] = ..., looks_ahead: _Optional[bool] = ...) -> None: ...
    class Report(_message.Message):
        __slots__ = ("id", "has_failed", "observed", "is_cancelled")
        ID_FIELD_NUMBER: _ClassVar[int]
        HAS_FAILED_FIELD_NUMBER: _ClassVar[int]
        OBSERVED_FIELD_NUMBER: _ClassVar[int]
        IS_CANCELLED_FIELD_NUMBER: _ClassVar[int]
        id: str
        has_failed: bool
        observed: _containers.RepeatedScalarFieldContainer[str]
        is_cancelled: bool
        def __init__(self, id: _Optional[str] = ..., has_failed: _Optional[bool] = ..., observed: _Optional[_Iterable[str]] = ..., is_cancelled: _Optional[bool] = ...) -> None: ...
    class Progress(_message.Message):
        __slots__ = ("vehicles",)
        VEHICLES_FIELD_NUMBER: _ClassVar[int]
        vehicles: _containers.RepeatedCompositeFieldContainer[VehicleProgress]
        def __init__(self, vehicles: _Optional[_Iterable[_Union[VehicleProgress, _Mapping]]] = ...) -> None: ...
    HELLO_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    hello: FromExecutor.Hello
    report: FromExecutor.Report
    progress: FromExecutor.Progress
    def __init__(self, hello: _Optional[_Union[FromExecutor.Hello, _Mapping]] = ..., report: _Optional[_Union[FromExecutor.Report, _Mapping]] = ..., progress: _Optional[_Union[FromExecutor.Progress, _Mapping]] = ...) -> None: ...

class ToExecutor(_message.Message):
    __slots__ = ("job", "dispatch", "receipt", "ending", "outlook", "cancel", "takes_progress")
    class Dispatch(_message.Message):
        __slots__ = ("id", "step", "is_in_doubt")
        ID_FIELD_NUMBER: _ClassVar[int]
        STEP_FIELD_NUMBER: _ClassVar[int]
        IS_IN_DOUBT_FIELD_NUMBER: _ClassVar[int]
        id: str
        step: _coordinator_pb2.Step
        is_in_doubt: bool
        def __init__(self, id: _Optional[str] = ..., step: _Optional[_Union[_coordinator_pb2.Step, _Mapping]] = ..., is_in_doubt: _Optional[bool] = ...) -> None: ...
    class Outlook(_message.Message):
        __slots__ = ("vehicle", "after", "fixed", "planned")
        VEHICLE_FIELD_NUMBER: _ClassVar[int]
        AFTER_FIELD_NUMBER: _ClassVar[int]
        FIXED_FIELD_NUMBER: _ClassVar[int]
        PLANNED_FIELD_NUMBER: _ClassVar[int]
        vehicle: str
        after: str
        fixed: _containers.RepeatedCompositeFieldContainer[_coordinator_pb2.Step]
        planned: _containers.RepeatedCompositeFieldContainer[_coordinator_pb2.Step]
        def __init__(self, vehicle: _Optional[str] = ..., after: _Optional[str] = ..., fixed: _Optional[_Iterable[_Union[_coordinator_pb2.Step, _Mapping]]] = ..., planned: _Optional[_Iterable[_Union[_coordinator_pb2.Step, _Mapping]]] = ...) -> None: ...
    JOB_FIELD_NUMBER: _ClassVar[int]
    DISPATCH_FIELD_NUMBER: _ClassVar[int]
    RECEIPT_FIELD_NUMBER: _ClassVar[int]
    ENDING_FIELD_NUMBER: _ClassVar[int]
    OUTLOOK_FIELD_NUMBER: _ClassVar[int]
    CANCEL_FIELD_NUMBER: _ClassVar[int]
    TAKES_PROGRESS_FIELD_NUMBER: _ClassVar[int]
    job: str
    dispatch: ToExecutor.Dispatch
    receipt: Receipt
    ending: _agent_pb2.OwnSteps
    outlook: ToExecutor.Outlook
    cancel: str
    takes_progress: bool
    def __init__(self, job: _Optional[str] = ..., dispatch: _Optional[_Union[ToExecutor.Dispatch, _Mapping]] = ..., receipt: _Optional[_Union[Receipt, _Mapping]] = ..., ending: _Optional[_Union[_agent_pb2.OwnSteps, _Mapping]] = ..., outlook: _Optional[_Union[ToExecutor.Outlook, _Mapping]] = ..., cancel: _Optional[str] = ..., takes_progress: _Optional[bool] = ...) -> None: ...

class Receipt(_message.Message):
    __slots__ = ("id", "error", "refused")
    ID_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    REFUSED_FIELD_NUMBER: _ClassVar[int]
    id: str
    error: str
    refused: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, id: _Optional[str] = ..., error: _Optional[str] = ..., refused: _Optional[_Iterable[str]] = ...) -> None: ...

class OwnerAmendment(_message.Message):
    __slots__ = ("job", "change", "takes_out", "request_id")
    JOB_FIELD_NUMBER: _ClassVar[int]
    CHANGE_FIELD_NUMBER: _ClassVar[int]
    TAKES_OUT_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    job: str
    change: _coordinator_pb2.Change
    takes_out: bool
    request_id: str
    def __init__(self, job: _Optional[str] = ..., change: _Optional[_Union[_coordinator_pb2.Change, _Mapping]] = ..., takes_out: _Optional[bool] = ..., request_id: _Optional[str] = ...) -> None: ...
