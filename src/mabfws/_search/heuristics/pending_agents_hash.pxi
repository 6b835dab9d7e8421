@cython.final
cdef class PendingAgentsHash(Heuristic):
    """A hash of the private states of the agents that have private goals left. It is only for partitioning novelty.

    A supplier's states are then novel again after each delivery, though no goal is reached until the last.
    """

    cdef int compute(self, int index, int parent) except -1 nogil:
        cdef const word* state = self.registry.state(index)
        cdef const uint32_t* members = self.registry.tokens.members(state[self.task.words])
        cdef word value = 0
        cdef int i
        for i in range(self.registry.tokens.agents):
            if i != self.registry.tokens.me and self.registry.tokens.token(members[i]).unmet:
                value = mix(value + members[i] + 1)
        for i in range(self.task.public_words, self.task.own_words if self.task.unmet_private(state) else 0):
            value = mix(value + (state[i] & self.task.fact_mask[i]))
        return value % 4096


HEURISTICS["pending_agents_hash"] = PendingAgentsHash
