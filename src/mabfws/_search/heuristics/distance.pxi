@cython.final
cdef class Distance(Heuristic):
    """The length of a relaxed plan over all agents' actions, from the last joint check on the path. It is the hint."""

    cdef int compute(self, int index, int parent) except -1 nogil:
        return self.registry.node(index).hint


HEURISTICS["distance"] = Distance
