@cython.final
cdef class Episode(Measure):
    """SIW's episode: the lowest `G⊥` on the path. It is the hint. A lower one outdates the states of all before it."""

    cdef int latest

    def __init__(self, Evaluator evaluator):
        self.latest = INFINITE

    cdef int of(self, int index, int parent) except -1 nogil:
        cdef int episode = min(self.store.node(index).hint, self.store.node(index).false_goals)
        self.store.set_hint(index, episode)
        self.latest = min(self.latest, episode)
        return episode

    cdef bint outdates(self, int index) noexcept nogil:
        return self.store.node(index).hint > self.latest


MEASURES["episode"] = Episode
