@cython.final
cdef class NotNovel(Heuristic):
    """1 if the novelty is more than 2, and otherwise 0."""

    cdef Heuristic novelty

    def __init__(self, Evaluator evaluator):
        self.novelty = evaluator.need("novelty")

    cdef int compute(self, int index, int parent) except -1 nogil:
        return self.novelty.value > 2


HEURISTICS["not_novel"] = NotNovel
