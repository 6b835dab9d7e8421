# The relaxed planning graph over one agent's own actions, and the relaxed plans in it.

@cython.final
cdef class RelaxedPlanningGraph:
    """Facts enter `order` level by level. Each remembers the first operator that added it."""

    cdef Relaxation relaxed
    cdef Task task
    cdef vector[int] level, supporter  # by fact; NONE if it is not in the graph, or was given
    cdef vector[int] unsatisfied  # by operator: preconditions not yet in the graph
    cdef vector[int] order, stack, plan
    cdef vector[uint8_t] is_goal, in_plan
    cdef int reached, used  # the length of `order`, and how much of it has been propagated
    cdef int unreachable  # goals not in the graph
    cdef int max_levels  # of any graph built so far
    cdef int64_t work

    cdef int build(self, const word* state, bint whole, const word* before=*) except -1 nogil
    cdef void grow(self, bint whole) noexcept nogil
    cdef int loses_goal(self, const word* before, const word* state) except -1 nogil
    cdef int last_level(self) noexcept nogil
    cdef void assume_missing_preconditions(self) noexcept nogil
    cdef int extract(self, const int* targets, int count) except -1 nogil

    cdef inline void enter(self, int fact, int level, int supporter) noexcept nogil:
        self.level[fact], self.supporter[fact] = level, supporter
        self.order[self.reached] = fact
        self.reached += 1
        self.unreachable -= self.is_goal[fact]

    cdef inline void fire(self, int op, int level) noexcept nogil:
        cdef const int* adds = self.relaxed.add.at(op)
        cdef int i
        for i in range(self.relaxed.add.size(op)):
            if self.level[adds[i]] == NONE:
                self.enter(adds[i], level, op)

    cdef inline int relaxed_plan(self) except -1 nogil:
        return self.extract(self.task.goals.data(), self.task.goals.size())
