# A relaxed plan over all agents' actions, of which each agent knows only its own share.

cdef struct Support:
    int supporter  # an own operator, or -2 - the peer whose update it was
    int earlier  # the fact's support before this one, or NONE


@cython.final
cdef class JointRelaxedPlan:
    """One agent's share, for each state of a `JointReachability`, in the same columns.

    While that grows, it notes what first reached each fact in each state. Then the agents work back from the
    goals. A public fact that came as an update is wanted from the agent that told of it.
    """

    cdef Relaxation relaxed
    cdef int width
    cdef vector[Support] supports
    cdef vector[word] support_states  # a column for each of them
    cdef vector[int] latest  # by fact: its last support
    cdef vector[word] needed, used  # columns by fact; by operator
    cdef vector[ordered_map[int, vector[word]]] wanted  # by peer and fact: a column
    cdef vector[uint16_t] steps  # by state

    cdef int add_support(
        self, int fact, int supporter, const word* states, const word* reached_before
    ) except -1 nogil
    cdef int support(self, int goal, const word* states) except -1
    cdef int choose(self, int supporter, int fact, word* states, vector[int]& facts, vector[word]& stack) except -1
    cdef bint add_new_states(self, word* column, word* states) noexcept
