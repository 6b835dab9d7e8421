# The successors of a state, one at a time, whether the actions are PDDL's or a black box's.

cdef enum:
    BLACK_BOX_WORK = 20_000  # for a call, and for each successor


@cython.final
cdef class SuccessorGenerator:
    """A black box's actions are numbered by their place among a state's successors."""

    cdef Task task
    cdef vector[word] origin, state  # `state`: the latest successor
    cdef int action  # that made it
    cdef cost_t cost
    cdef vector[int] pending, scratch
    cdef vector[word] given  # by a black box's action: its successor's public and private words
    cdef vector[cost_t] given_costs
    cdef word random_state
    cdef int64_t work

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

    cdef inline bint has_more(self) noexcept nogil:
        return not self.pending.empty()

    cdef inline int upcoming(self) noexcept nogil:
        return self.pending.back()

    cdef inline void skip(self) noexcept nogil:
        self.pending.pop_back()

    cdef inline void advance(self) noexcept nogil:
        self.action = self.pending.back()
        self.pending.pop_back()
        if not self.task.is_black_box:
            self.cost = self.task.apply(self.action, self.origin.data(), self.state.data())
            return
        memcpy(self.state.data(), self.given.data() + self.action * self.task.own_words, 8 * self.task.own_words)
        self.state[self.task.words], self.cost = self.origin[self.task.words], self.given_costs[self.action]
        self.task.normalize(self.state.data())
