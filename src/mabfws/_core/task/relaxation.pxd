# The task with deletes ignored, for heuristics and for the dead-end check.

@cython.final
cdef class Relaxation:
    """Each effect of an action is an *operator*, and so is each way to derive a fact.

    Deleting a fact adds its negation. A comparison is derived from any one of its markers.
    """

    cdef Task task
    cdef Lists pre, add, deleted_goals  # by operator
    cdef vector[int] precondition_count  # by operator: the number of its preconditions
    cdef vector[uint8_t] is_step  # false for the operators that only derive
    cdef vector[int] unconditional  # the operators without preconditions
    cdef Lists precondition_of, goal_deleters  # by fact
    cdef vector[word] added  # by any operator
    cdef vector[int] public_negations, public_comparisons

    cdef int close(self, bint is_step) except -1
