@cython.final
cdef class PartialPlanLength(Heuristic):
    """`hFFp`: the relaxed plan's length for the reachable goals, plus `Gu` times the most levels of any graph yet."""

    cdef RelaxedPlanningGraph graph
    cdef Heuristic unreachable

    def __init__(self, Evaluator evaluator):
        self.graph, self.unreachable = evaluator.graph, evaluator.need("unreachable_goals")

    cdef int compute(self, int index, int parent) except -1 nogil:
        return self.graph.relaxed_plan() + self.unreachable.value * self.graph.max_levels


HEURISTICS["partial_ff"] = PartialPlanLength
