# Which peers get which of a search's states, and when; and the states that peers have sent to it.

@cython.final
cdef class StateExchange:
    """A state that is not sent to everyone at once is *withheld*, and counts as work until it has been released."""

    cdef Task task
    cdef readonly StateRegistry registry
    cdef int me, agents
    cdef priority_queue[Entry] inbox  # new to the registry, and not yet taken; the cheapest first
    cdef vector[int] received  # by peer: how many
    cdef vector[vector[int]] untaken  # by peer, if states are taken `by_sender`
    cdef vector[vector[int]] sent  # by peer, in order; a trace-back names a state by its place here
    cdef vector[size_t] packed  # by peer: how many of `sent` have gone into batches
    cdef priority_queue[pair[Entry, int]] withheld
    cdef NoveltyTable traffic_novelty  # of the public facts in states sent and received, for the filter
    cdef vector[vector[word]] reads, peer_adds  # by peer; empty unless states go only to those who need them
    cdef bint has_filter, filters, directs
    cdef bint sends_costs, sends_hints, by_sender
    cdef int64_t own_work

    cdef int receive(self, const word* state, cost_t g, int hint, int sender) except -1 nogil
    cdef int is_novel(self, int index) except -1 nogil
    cdef int dispatch(self, Entry entry) except -1 nogil
    cdef int hold_back(self, Entry entry) except -1 nogil
    cdef bint is_relevant_to(self, int index, int peer) noexcept nogil
    cdef bint lacks_one_of(self, const word* state, const word* peer_adds) noexcept nogil
    cdef int next_batch(self, int peer, size_t limit, vector[int]& batch) except -1 nogil

    cdef inline int64_t work(self) noexcept nogil:
        return self.own_work + self.traffic_novelty.work

    cdef inline int next_received(self) noexcept nogil:
        cdef int index = node_of(self.inbox.top())
        self.inbox.pop()
        return index

    cdef inline bint must_send(self, int index) noexcept nogil:
        """Whether peers must get a state: an own action made it, and was public or achieved a private goal.

        No other state is dispatched. A black box may have read a public fact in any move, so all its moves are public.
        """
        cdef int action = self.registry.node(index).action
        return action >= 0 and (self.task.is_black_box or self.task.is_public[action] or self.registry.lowers_goals(index))
