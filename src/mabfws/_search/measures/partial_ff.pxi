@cython.final
cdef class PartialPlanLength(Measure):
    """`hFFp`: the relaxed plan's length for the reachable goals, plus `Gu` times the most levels of any graph so far."""

    cdef Graph graph
    cdef Measure unreachable

    def __init__(self, Evaluator evaluator):
        self.graph, self.unreachable = evaluator.graph, evaluator.need("unreachable_goals")

    cdef int of(self, int index, int parent) except -1 nogil:
        return self.graph.relaxed_plan() + self.unreachable.value * self.graph.most_levels


MEASURES["partial_ff"] = PartialPlanLength
