@cython.final
cdef class RelaxedPlanLength(Measure):
    """`hFF`: the length of a relaxed plan of this agent's own actions. It is infinite if `Gu` is not zero."""

    cdef Graph graph
    cdef Measure unreachable

    def __init__(self, Evaluator evaluator):
        self.graph, self.unreachable = evaluator.graph, evaluator.need("unreachable_goals")

    cdef int of(self, int index, int parent) except -1 nogil:
        return INFINITE if self.unreachable.value else self.graph.relaxed_plan()


MEASURES["ff"] = RelaxedPlanLength
