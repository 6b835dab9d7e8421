"""Our results as unified-planning's."""

from unified_planning.engines import LogLevel, LogMessage, PlanGenerationResult
from unified_planning.engines import PlanGenerationResultStatus as Outcome
from unified_planning.plans import Plan

from mabfws._errors import Status
from mabfws._result import Result

_OUTCOMES = {
    Status.SOLVED: Outcome.SOLVED_SATISFICING,
    Status.UNSOLVABLE: Outcome.UNSOLVABLE_PROVEN,
    Status.EXHAUSTED: Outcome.UNSOLVABLE_INCOMPLETELY,
    Status.MEMORY_LIMIT: Outcome.MEMOUT,
    Status.TIME_LIMIT: Outcome.TIMEOUT,
    Status.BAD_INPUT: Outcome.UNSUPPORTED_PROBLEM,
    Status.UNSUPPORTED: Outcome.UNSUPPORTED_PROBLEM,
    Status.FAILED: Outcome.INTERNAL_ERROR,
}


def answer(result: Result, plan: Plan | None, engine: str, is_final: bool = True) -> PlanGenerationResult:
    metrics = {"engine_internal_time": str(result.seconds)}
    for name in ("expanded", "generated", "messages", "bytes", "makespan", "duration", "cost", "optimal"):
        if (value := getattr(result, name)) is not None:
            metrics[name] = str(value)
    if result.violated:
        metrics["violated"] = "; ".join(result.violated)
    faulty = result.status in (Status.FAILED, Status.BAD_INPUT, Status.UNSUPPORTED)
    log = [LogMessage(LogLevel.ERROR if faulty else LogLevel.INFO, result.message)] if result.message else []
    outcome = _OUTCOMES[result.status] if is_final else Outcome.INTERMEDIATE
    return PlanGenerationResult(outcome, plan, engine, metrics, log)
