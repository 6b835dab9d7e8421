from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Terms(_message.Message):
    __slots__ = ("allows_trades", "allows_plans", "pools", "seed", "common_seed", "resumes")
    ALLOWS_TRADES_FIELD_NUMBER: _ClassVar[int]
    ALLOWS_PLANS_FIELD_NUMBER: _ClassVar[int]
    POOLS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    COMMON_SEED_FIELD_NUMBER: _ClassVar[int]
    RESUMES_FIELD_NUMBER: _ClassVar[int]
    allows_trades: bool
    allows_plans: bool
    pools: bool
    seed: bytes
    common_seed: bytes
    resumes: bool
    def __init__(self, allows_trades: _Optional[bool] = ..., allows_plans: _Optional[bool] = ..., pools: _Optional[bool] = ..., seed: _Optional[bytes] = ..., common_seed: _Optional[bytes] = ..., resumes: _Optional[bool] = ...) -> None: ...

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
    __slots__ = ("number", "plan", "is_best", "rounds", "begins", "ends", "restores", "is_alone", "closes")
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    IS_BEST_FIELD_NUMBER: _ClassVar[int]
    ROUNDS_FIELD_NUMBER: _ClassVar[int]
    BEGINS_FIELD_NUMBER: _ClassVar[int]
    ENDS_FIELD_NUMBER: _ClassVar[int]
    RESTORES_FIELD_NUMBER: _ClassVar[int]
    IS_ALONE_FIELD_NUMBER: _ClassVar[int]
    CLOSES_FIELD_NUMBER: _ClassVar[int]
    number: int
    plan: int
    is_best: bool
    rounds: int
    begins: float
    ends: float
    restores: bool
    is_alone: bool
    closes: bool
    def __init__(self, number: _Optional[int] = ..., plan: _Optional[int] = ..., is_best: _Optional[bool] = ..., rounds: _Optional[int] = ..., begins: _Optional[float] = ..., ends: _Optional[float] = ..., restores: _Optional[bool] = ..., is_alone: _Optional[bool] = ..., closes: _Optional[bool] = ...) -> None: ...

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
    __slots__ = ("leg", "blinded_change", "masked_priority", "masked_tasks", "pooled")
    LEG_FIELD_NUMBER: _ClassVar[int]
    BLINDED_CHANGE_FIELD_NUMBER: _ClassVar[int]
    MASKED_PRIORITY_FIELD_NUMBER: _ClassVar[int]
    MASKED_TASKS_FIELD_NUMBER: _ClassVar[int]
    POOLED_FIELD_NUMBER: _ClassVar[int]
    leg: int
    blinded_change: bytes
    masked_priority: bytes
    masked_tasks: bytes
    pooled: int
    def __init__(self, leg: _Optional[int] = ..., blinded_change: _Optional[bytes] = ..., masked_priority: _Optional[bytes] = ..., masked_tasks: _Optional[bytes] = ..., pooled: _Optional[int] = ...) -> None: ...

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
    __slots__ = ("plan", "masked_cost", "is_partial", "share", "disclosed")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    MASKED_COST_FIELD_NUMBER: _ClassVar[int]
    IS_PARTIAL_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    DISCLOSED_FIELD_NUMBER: _ClassVar[int]
    plan: int
    masked_cost: bytes
    is_partial: bool
    share: str
    disclosed: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, plan: _Optional[int] = ..., masked_cost: _Optional[bytes] = ..., is_partial: _Optional[bool] = ..., share: _Optional[str] = ..., disclosed: _Optional[_Iterable[str]] = ...) -> None: ...
