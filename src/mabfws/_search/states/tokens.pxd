# Tokens as small integers, and the contexts that they make up.

cdef struct Token:
    word tag[2]  # the 16 bytes that stand for a private state
    uint32_t owner
    uint32_t unmet  # of the owner's private goals


@cython.final
cdef class Tokens:
    """Every token that this agent has made or seen.

    A context holds one token id for each agent. This agent's own place is zero: its private facts are in the state.
    Searches only read this; it changes when states are packed and unpacked, between their turns.
    """

    cdef Task task
    cdef int me, agents
    cdef object seal
    cdef Table known  # of `Token`; the extra word of an own one is its index in `issued`
    cdef Table issued  # of this agent's private words; the extra word is the token's id
    cdef Table contexts  # the extra word is the sum of their unmet goals

    cdef int issue(self, const word* state) except -1 nogil
    cdef int encrypt(self, int index, Token* made) except -1 with gil
    cdef int accept(self, const char* record) except -1 nogil
    cdef vector[uint32_t] no_members(self) except *
    cdef int context(self, uint32_t* members) except -1 nogil

    cdef inline const Token* token(self, int index) noexcept nogil:
        return <Token*>self.known.at(index)

    cdef inline const uint32_t* members(self, word context) noexcept nogil:
        return <uint32_t*>self.contexts.at(context)

    cdef inline int unmet(self, word context) noexcept nogil:
        return self.contexts.extra(context)[0]

    cdef inline int of(self, int agent, const word* state) except -1 nogil:
        """An agent's token in a state."""
        return self.issue(state) if agent == self.me else self.members(state[self.task.words])[agent]

    cdef inline void reveal(self, int token, word* state) noexcept nogil:
        """Write the private facts that one of this agent's own tokens stands for."""
        memcpy(state + self.task.public_words, self.issued.at(self.known.extra(token)[0]), 8 * self.issued.width)
