@cython.final
cdef class FalseGoals(Heuristic):
    """`G⊥`: the goals that are false, with the counts beside the others' tokens."""

    cdef int compute(self, int index, int parent) except -1 nogil:
        return self.registry.node(index).false_goals


HEURISTICS["false_goals"] = FalseGoals
