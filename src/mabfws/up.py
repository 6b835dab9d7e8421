"""mabfws as an engine of the unified-planning library. Needs `pip install 'mabfws[up]'`.

get_environment().factory.add_engine("mabfws", "mabfws.up", "MabfwsEngine")
with OneshotPlanner(name="mabfws") as planner:
    result = planner.solve(problem, timeout=60)
"""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import IO, Any

from unified_planning.engines import (
    AnytimeGuarantee,
    Credits,
    Engine,
    OptimalityGuarantee,
    PlanGenerationResult,
    ValidationResult,
)
from unified_planning.engines.mixins import AnytimePlannerMixin, OneshotPlannerMixin, PlanValidatorMixin
from unified_planning.exceptions import UPUsageError
from unified_planning.model import AbstractProblem, ProblemKind
from unified_planning.model.problem_kind_versioning import LATEST_PROBLEM_KIND_VERSION
from unified_planning.plans import Plan, PlanKind

from mabfws._errors import InputError, MabfwsError
from mabfws._options import Options, truth
from mabfws._result import Result
from mabfws._up.job import Job
from mabfws._up.results import answer
from mabfws._up.validation import validation

__all__ = ["MabfwsEngine"]

_FEATURES = (
    "ACTION_BASED_MULTI_AGENT",
    "AGENT_SPECIFIC_PRIVATE_GOAL",
    "AGENT_SPECIFIC_PUBLIC_GOAL",
    "FLAT_TYPING",
    "HIERARCHICAL_TYPING",
    "OBJECT_FLUENTS",
    "NEGATIVE_CONDITIONS",
    "DISJUNCTIVE_CONDITIONS",
    "EQUALITIES",
    "EXISTENTIAL_CONDITIONS",
    "UNIVERSAL_CONDITIONS",
    "CONDITIONAL_EFFECTS",
    "FORALL_EFFECTS",
    "INT_FLUENTS",
    "REAL_FLUENTS",
    "BOUNDED_TYPES",
    "INCREASE_EFFECTS",
    "DECREASE_EFFECTS",
    "CONTINUOUS_TIME",
    "BOOL_FLUENT_PARAMETERS",
    "BOUNDED_INT_FLUENT_PARAMETERS",
    "BOOL_ACTION_PARAMETERS",
    "BOUNDED_INT_ACTION_PARAMETERS",
    "ACTION_BASED",
    "SIMPLE_NUMERIC_PLANNING",
    "GENERAL_NUMERIC_PLANNING",
    "UNDEFINED_INITIAL_NUMERIC",
    "DURATION_INEQUALITIES",
    "SELF_OVERLAPPING",
    "INT_TYPE_DURATIONS",
    "REAL_TYPE_DURATIONS",
    "TIMED_EFFECTS",
    "TIMED_GOALS",
    "TRAJECTORY_CONSTRAINTS",
    "STATE_INVARIANTS",
    "MAKESPAN",
    "PLAN_LENGTH",
    "FINAL_VALUE",
    "ACTIONS_COST",
    "OVERSUBSCRIPTION",
    "TEMPORAL_OVERSUBSCRIPTION",
    *(f"{kind}_NUMBERS_IN_{place}" for kind in ("INT", "REAL") for place in ("ACTIONS_COST", "OVERSUBSCRIPTION")),
    *(
        f"{kind}_IN_{place}"
        for kind in ("FLUENTS", "STATIC_FLUENTS")
        for place in ("DURATIONS", "ACTIONS_COST", "BOOLEAN_ASSIGNMENTS", "NUMERIC_ASSIGNMENTS", "OBJECT_ASSIGNMENTS")
    ),
)
_SUMMARY = "A distributed planner for parties who plan together without showing each other their models."
_CREDITS = Credits(
    name="mabfws",
    author="The mabfws authors",
    contact="the project's issue tracker",
    website="the project's README",
    license="MIT",
    short_description=_SUMMARY,
    long_description=f"{_SUMMARY}\nIt builds on MA-BFWS, by Gerevini, Lipovetzky, Percassi, Saetti and Serina.",
)


class MabfwsEngine(Engine, OneshotPlannerMixin, AnytimePlannerMixin, PlanValidatorMixin):  # type: ignore[misc]
    """Solves a `MultiAgentProblem`, with one process an agent that holds only that agent's share of it.
    A `Problem` is divided among the objects of the types in `agents`, or else has one agent.
    It is also an anytime planner, and a validator of such problems' plans.

    The plan is a `SequentialPlan`, in a problem with time a `TimeTriggeredPlan`, or with `partial_order` a
    `PartialOrderPlan`. `search_algorithm` is the `search` of `mabfws.solve`,
    whose other options, such as `optimize` and `share`, keep their names.
    """

    def __init__(
        self,
        search_algorithm: str | None = None,
        heuristic: str | None = None,
        *,
        partial_order: bool = False,
        in_process: bool = False,
        agents: Sequence[str] = (),
        **options: Any,
    ) -> None:
        Engine.__init__(self)
        OneshotPlannerMixin.__init__(self)
        AnytimePlannerMixin.__init__(self)
        try:
            self._agents = [agents] if isinstance(agents, str) else list(agents)
            self._partial_order = truth("partial_order", partial_order)
            self._in_process = truth("in_process", in_process)
            self._options = Options(**{"search": search_algorithm, "heuristic": heuristic, **options})
        except (InputError, TypeError) as error:
            raise UPUsageError(f"mabfws: {error}") from None
        if self._options.best_effort:
            raise UPUsageError("mabfws: unified-planning has no status for a plan that leaves goals out")

    @property
    def name(self) -> str:
        return "mabfws"

    @staticmethod
    def supported_kind() -> ProblemKind:
        return ProblemKind(_FEATURES, version=LATEST_PROBLEM_KIND_VERSION)

    @staticmethod
    def supports(problem_kind: ProblemKind) -> bool:
        has_actions = not {"ACTION_BASED", "ACTION_BASED_MULTI_AGENT"}.isdisjoint(problem_kind.features)
        return has_actions and problem_kind <= MabfwsEngine.supported_kind()

    @staticmethod
    def satisfies(optimality_guarantee: OptimalityGuarantee) -> bool:
        return optimality_guarantee is OptimalityGuarantee.SATISFICING

    @staticmethod
    def ensures(anytime_guarantee: AnytimeGuarantee) -> bool:
        return anytime_guarantee is AnytimeGuarantee.INCREASING_QUALITY

    @staticmethod
    def supports_plan(plan_kind: PlanKind) -> bool:
        return plan_kind in (PlanKind.SEQUENTIAL_PLAN, PlanKind.PARTIAL_ORDER_PLAN, PlanKind.TIME_TRIGGERED_PLAN)

    @staticmethod
    def get_credits(**_: Any) -> Credits:
        return _CREDITS

    def _solve(
        self,
        problem: AbstractProblem,
        heuristic: Callable[[Any], float | None] | None = None,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
    ) -> PlanGenerationResult:
        return self._solve_with_params(problem, heuristic, timeout, output_stream)

    def _solve_with_params(
        self,
        problem: AbstractProblem,
        heuristic: Callable[[Any], float | None] | None = None,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
        warm_start_plan: Plan | None = None,
        **_: Any,
    ) -> PlanGenerationResult:
        if heuristic is not None:
            warnings.warn("mabfws ignores a heuristic function, as no agent sees a whole state", stacklevel=3)
        try:
            job = Job(problem, self._agents, self._options, timeout, output_stream, warm_start_plan)
            result = job.solve(self._in_process)
        except MabfwsError as error:
            return answer(Result(error.status, message=str(error)), None, self.name)
        return answer(result, job.plan_of(result, self._partial_order), self.name)

    def _get_solutions(
        self, problem: AbstractProblem, timeout: float | None = None, output_stream: IO[str] | None = None
    ) -> Iterator[PlanGenerationResult]:
        return self._get_solutions_with_params(problem, timeout, output_stream)

    def _get_solutions_with_params(
        self,
        problem: AbstractProblem,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
        warm_start_plan: Plan | None = None,
        **_: Any,
    ) -> Iterator[PlanGenerationResult]:
        try:
            job = Job(
                problem, self._agents, replace(self._options, optimize=True), timeout, output_stream, warm_start_plan
            )
            for result, is_final in job.improve(self._in_process):
                yield answer(result, job.plan_of(result, self._partial_order), self.name, is_final)
        except MabfwsError as error:
            yield answer(Result(error.status, message=str(error)), None, self.name)

    def _validate(self, problem: AbstractProblem, plan: Plan) -> ValidationResult:
        return validation(problem, plan, self.name)
