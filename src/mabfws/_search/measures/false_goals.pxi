@cython.final
cdef class FalseGoals(Measure):
    """`G⊥`: the goals that are false, with the counts beside the others' tokens."""

    cdef int of(self, int index, int parent) except -1 nogil:
        return self.store.node(index).false_goals


MEASURES["false_goals"] = FalseGoals
