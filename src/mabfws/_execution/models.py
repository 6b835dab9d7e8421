"""Chooses the `Model` for an agent, and says which kind of plan that can have."""

from typing import TYPE_CHECKING

from mabfws._blackbox import BlackBox
from mabfws._errors import UnsupportedError
from mabfws._execution.box_model import BoxModel
from mabfws._execution.factor_model import FactorModel
from mabfws._execution.model import Model
from mabfws._model import Factor

if TYPE_CHECKING:
    from mabfws._execution.rolling.models import Routable
    from mabfws._fleet.model import Owner

NEEDS_ROUTING = (
    "timed literals, constraints, preferences and fleet models are carried out only with a rolling plan. That takes "
    "--share trades or plans for all agents, and in PDDL timed models that `mabfws check --routing` recognises"
)


def model_of(name: str, source: "Factor | BlackBox | Owner") -> Model:
    if isinstance(source, Factor):
        return FactorModel(source)
    if isinstance(source, BlackBox):
        return BoxModel(name, source)
    from mabfws._execution.owner_model import OwnerModel

    return OwnerModel(source)


def may_roll(model: Model, share: str) -> "Routable | None":
    is_untimed = isinstance(model, FactorModel) and model.factor.actions and not model.factor.is_timed
    if share not in ("trades", "plans") or isinstance(model, BoxModel) or is_untimed:
        return None
    from mabfws._execution.rolling.models import routable
    from mabfws._recognition.model import NotRoutable

    try:
        return routable(model)
    except NotRoutable:
        return None


def check_can_execute(model: Model, share: str, rolls: bool = False) -> None:
    """Others read the message, so it does not say what the model has. `rolls` is whether the job does."""
    must_roll = model.factor.needs_timeline if isinstance(model, FactorModel) else not isinstance(model, BoxModel)
    if (must_roll or rolls) and not may_roll(model, share):
        raise UnsupportedError(NEEDS_ROUTING if must_roll else "the job has a rolling plan, which needs --share trades")
