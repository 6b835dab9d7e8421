@cython.final
cdef class Distance(Measure):
    """The length of a relaxed plan over all agents' actions, from the last joint check on the path. It is the hint."""

    cdef int of(self, int index, int parent) except -1 nogil:
        return self.store.node(index).hint


MEASURES["distance"] = Distance
