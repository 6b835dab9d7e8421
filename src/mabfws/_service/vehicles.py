"""What an executor and its agent tell each other of vehicles, beside their steps. executor.proto has the rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from mabfws._change import texts_in
from mabfws._result import Step
from mabfws._service.convert import step_from_proto
from mabfws.v1 import executor_pb2 as pb


@dataclass(frozen=True, slots=True)
class Outlook:
    """What a vehicle is to do after its step under way. It replaces the last for that vehicle."""

    vehicle: str  # empty for all the agent's steps, where the plan does not roll
    after: str  # the id of that step, if it has one
    fixed: tuple[Step, ...]  # a move that it may go on into without stopping, unless a later outlook lacks it
    planned: tuple[Step, ...]  # these may change, and must not be begun


@dataclass(frozen=True, slots=True)
class VehicleProgress:
    """What an executor now knows of one vehicle."""

    vehicle: str
    step: str = ""  # the id of its step under way
    done: float | None = None  # the share of that, from 0 to 1
    fault: str = ""  # why it can take no step. It is out until a later progress has none
    observed: Sequence[str] = ()  # counts only while it has no step. A fact replaces its others of that predicate
    point: tuple[float, float, str] | None = None  # x, y and the map. This and the rest are for people
    battery: float | None = None  # in percent
    remark: str = ""


@dataclass(frozen=True, slots=True)
class Vocabulary:
    """The names in an agent's model. All is empty for a black box."""

    actions: Mapping[str, tuple[str, ...]]  # with the types of their arguments
    objects: Mapping[str, tuple[str, ...]]  # by type. One that is missing may have any
    arities: Mapping[str, int]  # of predicates and functions
    own_objects: frozenset[str]  # those that are private, or that a private fact names at first


def outlook_from_proto(told: pb.ToExecutor.Outlook) -> Outlook:
    fixed, planned = (tuple(map(step_from_proto, steps)) for steps in (told.fixed, told.planned))
    return Outlook(told.vehicle, told.after, fixed, planned)


def progress_to_proto(progress: VehicleProgress) -> pb.VehicleProgress:
    point = progress.point
    return pb.VehicleProgress(
        vehicle=progress.vehicle,
        id=progress.step,
        done=progress.done,
        fault=progress.fault,
        observed=texts_in(progress.observed, "observed facts"),
        point=point and pb.VehicleProgress.Point(x=point[0], y=point[1], map=point[2]),
        battery=progress.battery,
        remark=progress.remark,
    )


def vocabulary_from_proto(told: pb.Vocabulary) -> Vocabulary:
    actions, objects = (
        {name: tuple(each.words) for name, each in part.items()} for part in (told.actions, told.objects)
    )
    return Vocabulary(actions, objects, dict(told.arities), frozenset(told.own_objects))
