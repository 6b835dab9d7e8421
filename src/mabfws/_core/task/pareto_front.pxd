# Which states are worth expanding, where they differ in their values alone.

@cython.final
cdef class ParetoFront:
    """States come cheapest first. A later one with the same facts is of use only if it has more of something, like fuel.

    It sees the words of a state from `first_word` to the end of the private section.
    """

    cdef Task task
    cdef int first_word, width
    cdef Table fact_sets  # the facts
    cdef vector[vector[word]] undominated  # by set of facts: states, one after another
    cdef vector[word] key

    cdef int insert_if_undominated(self, const word* state, bint may_be_new) except -1
