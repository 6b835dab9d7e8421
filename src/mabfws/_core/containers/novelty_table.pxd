# Novelty: the size of the smallest set of facts that is true for the first time. 3 stands for "more than 2".

@cython.final
cdef class NoveltyTable:
    """The novelty of a state among the earlier ones of its *partition*.

    Each partition has a row of the facts seen, and for each fact a row of the facts seen with it, made on first use.
    A pair counts as seen if either fact's row has it. So a state needs only the rows of the facts in which it differs
    from any one earlier state of its partition: its parent if that is in it, or else the partition's latest.
    """

    cdef int words, levels
    cdef Table partitions  # extra: the facts seen, the latest state, and for each fact its row's number plus one
    cdef Table rows  # keyed by partition and fact; used for its arena
    cdef vector[int] facts
    cdef vector[word] mask, masked
    cdef int64_t work

    cdef size_t memory(self) noexcept nogil
    cdef int record(self, int partition, const word* state, const word* earlier) except -1 nogil
    cdef int record_pairs(self, int partition, int fact, const word* state, bint check_new) except -1 nogil

    cdef inline int partition(self, word values) except -1 nogil:
        return self.partitions.intern(&values)
