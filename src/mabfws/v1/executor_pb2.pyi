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

class FromExecutor(_message.Message):
    __slots__ = ("hello", "report")
    class Hello(_message.Message):
        __slots__ = ("version", "job")
        VERSION_FIELD_NUMBER: _ClassVar[int]
        JOB_FIELD_NUMBER: _ClassVar[int]
        version: int
        job: str
        def __init__(self, version: _Optional[int] = ..., job: _Optional[str] = ...) -> None: ...
    class Report(_message.Message):
        __slots__ = ("id", "has_failed", "observed")
        ID_FIELD_NUMBER: _ClassVar[int]
        HAS_FAILED_FIELD_NUMBER: _ClassVar[int]
        OBSERVED_FIELD_NUMBER: _ClassVar[int]
        id: str
        has_failed: bool
        observed: _containers.RepeatedScalarFieldContainer[str]
        def __init__(self, id: _Optional[str] = ..., has_failed: _Optional[bool] = ..., observed: _Optional[_Iterable[str]] = ...) -> None: ...
    HELLO_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    hello: FromExecutor.Hello
    report: FromExecutor.Report
    def __init__(self, hello: _Optional[_Union[FromExecutor.Hello, _Mapping]] = ..., report: _Optional[_Union[FromExecutor.Report, _Mapping]] = ...) -> None: ...

class ToExecutor(_message.Message):
    __slots__ = ("job", "dispatch", "receipt", "ending")
    class Dispatch(_message.Message):
        __slots__ = ("id", "step", "is_in_doubt")
        ID_FIELD_NUMBER: _ClassVar[int]
        STEP_FIELD_NUMBER: _ClassVar[int]
        IS_IN_DOUBT_FIELD_NUMBER: _ClassVar[int]
        id: str
        step: _coordinator_pb2.Step
        is_in_doubt: bool
        def __init__(self, id: _Optional[str] = ..., step: _Optional[_Union[_coordinator_pb2.Step, _Mapping]] = ..., is_in_doubt: _Optional[bool] = ...) -> None: ...
    JOB_FIELD_NUMBER: _ClassVar[int]
    DISPATCH_FIELD_NUMBER: _ClassVar[int]
    RECEIPT_FIELD_NUMBER: _ClassVar[int]
    ENDING_FIELD_NUMBER: _ClassVar[int]
    job: str
    dispatch: ToExecutor.Dispatch
    receipt: Receipt
    ending: _agent_pb2.OwnSteps
    def __init__(self, job: _Optional[str] = ..., dispatch: _Optional[_Union[ToExecutor.Dispatch, _Mapping]] = ..., receipt: _Optional[_Union[Receipt, _Mapping]] = ..., ending: _Optional[_Union[_agent_pb2.OwnSteps, _Mapping]] = ...) -> None: ...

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
