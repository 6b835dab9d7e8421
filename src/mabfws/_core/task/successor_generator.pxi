cdef enum:
    BLACK_BOX_WORK = 20_000  # for a call, and for each successor


@cython.final
cdef class SuccessorGenerator:
    def __init__(self, Task task, word seed=0):
        """With a seed they come in a random order."""
        self.task, self.random_state = task, seed
        self.origin.resize(task.words + 1)
        self.state.resize(task.words + 1)
        self.scratch.resize(task.facts + 1)

    cdef int begin(self, const word* state) except -1 nogil:
        cdef size_t i, j
        memcpy(self.origin.data(), state, 8 * self.origin.size())
        if self.task.is_black_box:
            return self.ask_black_box()
        self.work += 4 * self.task.applicable(state, self.scratch.data(), self.pending)
        for i in range(1, self.pending.size() if self.random_state else 0):
            self.random_state = self.random_state * 6364136223846793005ULL + 1442695040888963407ULL
            j = (self.random_state >> 33) % (i + 1)
            self.pending[i], self.pending[j] = self.pending[j], self.pending[i]
        return 0

    cdef int ask_black_box(self) except -1 with gil:
        cdef size_t words = self.task.own_words
        cdef bytes successor
        moves = self.task.successors((<char*>self.origin.data())[:8 * words])
        self.given.assign(len(moves) * words, 0)
        self.given_costs = [cost for _, cost in moves]
        self.pending = range(len(moves) - 1, -1, -1)
        for action, (successor, _) in enumerate(moves):
            memcpy(self.given.data() + <size_t>action * words, <char*>successor, min(8 * words, <size_t>len(successor)))
        self.work += BLACK_BOX_WORK * (1 + len(moves))
        return 0
