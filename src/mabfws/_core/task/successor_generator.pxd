# The successors of a state, one at a time, whether the actions are PDDL's or a black box's.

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

    cdef int begin(self, const word* state) except -1 nogil
    cdef int ask_black_box(self) except -1 with gil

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
