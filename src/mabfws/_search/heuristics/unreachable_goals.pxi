@cython.final
cdef class UnreachableGoals(Heuristic):
    """`Gu`: the goals missing from the relaxed planning graph of this agent's own actions, which it leaves built."""

    cdef RelaxedPlanningGraph graph

    def __init__(self, Evaluator evaluator):
        self.graph = evaluator.graph

    cdef int compute(self, int index, int parent) except -1 nogil:
        self.graph.build(self.registry.state(index), False)
        return self.graph.unreachable


HEURISTICS["unreachable_goals"] = UnreachableGoals
