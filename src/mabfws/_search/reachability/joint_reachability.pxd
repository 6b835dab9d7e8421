# The joint dead-end check: can all agents together still reach the goal from a state, if deletes are ignored?

@cython.final
cdef class JointReachability:
    """One agent's side of the check, for a batch of states at once.

    Each fact has a *column* with one bit for each state: whether the fact is reachable from it. Agents exchange
    *updates*: for each public fact whose column has grown, in rising order, its number as 32 bits and then the column.
    Negations of public facts count as reachable, since any agent may delete the fact.

    A goal can be *preserved* in some of the states: there, no action that deletes it is used.
    """

    cdef Relaxation relaxed
    cdef Task task
    cdef Tokens tokens
    cdef readonly int count
    cdef int width  # words in a column
    cdef vector[word] columns, all_states, scratch
    cdef vector[word] preserved  # columns too; empty if nothing is preserved
    cdef vector[uint8_t] is_queued  # by operator
    cdef deque[int] queue
    cdef FactUpdates updates
    cdef readonly JointRelaxedPlan plan  # None unless one is wanted
    cdef readonly int64_t work

    cdef int prepare(self, Relaxation relaxed, Tokens tokens, int count, bint plans) except -1
    cdef int begin_at(self, int number, const word* state) except -1 nogil
    cdef int reach(self, int fact, const word* more, bint is_shared, int supporter=*) except -1 nogil
    cdef size_t count_updates(self, bytes updates) except? 0
    cdef int read_update(self, const char* updates, size_t number) except -1
    cdef word* preserved_column(self, int fact) except NULL
    cdef int preserve_in(self, int number, int goal) except -1
    cdef const word* column(self, int fact) noexcept nogil
    cdef bint intersect(self, const int* facts, int count) noexcept nogil
    cdef bint exclude_preserved(self, int op) noexcept nogil
