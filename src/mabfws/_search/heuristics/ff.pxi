@cython.final
cdef class RelaxedPlanLength(Heuristic):
    """`hFF`: the length of a relaxed plan of this agent's own actions. It is infinite if `Gu` is not zero."""

    cdef RelaxedPlanningGraph graph
    cdef Heuristic unreachable

    def __init__(self, Evaluator evaluator):
        self.graph, self.unreachable = evaluator.graph, evaluator.need("unreachable_goals")

    cdef int compute(self, int index, int parent) except -1 nogil:
        return INFINITE if self.unreachable.value else self.graph.relaxed_plan()


HEURISTICS["ff"] = RelaxedPlanLength
