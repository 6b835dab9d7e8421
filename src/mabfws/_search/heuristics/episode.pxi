@cython.final
cdef class Episode(Heuristic):
    """SIW's episode: the lowest `G⊥` on the path.

    It is the hint. A lower one makes the states of all before it obsolete.
    """

    cdef int latest

    def __init__(self, Evaluator evaluator):
        self.latest = INFINITE

    cdef int compute(self, int index, int parent) except -1 nogil:
        cdef int episode = min(self.registry.node(index).hint, self.registry.node(index).false_goals)
        self.registry.set_hint(index, episode)
        self.latest = min(self.latest, episode)
        return episode

    cdef bint is_obsolete(self, int index) noexcept nogil:
        return self.registry.node(index).hint > self.latest


HEURISTICS["episode"] = Episode
