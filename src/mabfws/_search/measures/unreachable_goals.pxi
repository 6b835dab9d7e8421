@cython.final
cdef class UnreachableGoals(Measure):
    """`Gu`: the goals missing from the relaxed planning graph of this agent's own actions, which it leaves built."""

    cdef Graph graph

    def __init__(self, Evaluator evaluator):
        self.graph = evaluator.graph

    cdef int of(self, int index, int parent) except -1 nogil:
        self.graph.build(self.store.state(index), False)
        return self.graph.unreachable


MEASURES["unreachable_goals"] = UnreachableGoals
