# The asking agent's side of the joint dead-end check.

@cython.final
cdef class DeadEndCheck:
    """A search leaves states here, and later takes back those that are no dead end. One check runs at a time."""

    cdef Relaxation relaxed
    cdef StateRegistry registry
    cdef bint preserves_goals, plans
    cdef size_t batch
    cdef vector[Entry] waiting, in_check
    cdef priority_queue[pair[Entry, int]] passed  # each with the length of its joint relaxed plan, or NONE
    cdef vector[word] alive
    cdef readonly JointReachability reachability  # of the check under way
    cdef readonly int64_t dead_ends
    cdef int64_t work

    cdef int preserve_new_goals(self, int number, int index) except -1
    cdef void require(self, const word* column) noexcept

    cdef inline int hold(self, Entry entry) except -1 nogil:
        self.waiting.push_back(entry)
        return 0

    cdef inline bint is_full(self) noexcept nogil:
        return not self.in_check.empty() or self.waiting.size() >= self.batch

    cdef inline pair[Entry, int] next_passed(self) noexcept nogil:
        """The best first."""
        cdef pair[Entry, int] best = self.passed.top()
        self.passed.pop()
        return best
