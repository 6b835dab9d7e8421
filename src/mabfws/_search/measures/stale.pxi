@cython.final
cdef class Stale(Measure):
    """1 if the novelty is more than 2, and otherwise 0."""

    cdef Measure novelty

    def __init__(self, Evaluator evaluator):
        self.novelty = evaluator.need("novelty")

    cdef int of(self, int index, int parent) except -1 nogil:
        return self.novelty.value > 2


MEASURES["stale"] = Stale
