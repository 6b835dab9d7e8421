@cython.final
cdef class NoveltyTable:
    def __init__(self, int words, int levels=2, mask=()):
        """Only the first `words` words of a state count, and with a `mask` only its bits. One level keeps no pairs."""
        self.mask = self.masked = mask
        self.words, self.levels = words, levels
        self.partitions = Table(1, 2 * words + 1 + (32 * words if levels > 1 else 0))
        self.rows = Table(1, words)
        self.facts.resize(64 * words)

    cdef size_t memory(self) noexcept nogil:
        return self.partitions.memory() + self.rows.memory()

    cdef int record(self, int partition, const word* state, const word* earlier) except -1 nogil:
        """Return the state's novelty and remember it. `earlier` is NULL or a state recorded in this partition."""
        cdef word* seen = self.partitions.extra(partition)
        cdef word* latest = seen + self.words  # then a word that is zero before the first state
        cdef int count, i, novelty = 3 if latest[self.words] else 1
        for i in range(<int>self.mask.size()):
            self.masked[i] = state[i] & self.mask[i]
        if not self.mask.empty():
            state = self.masked.data()
        count = list_facts(state, earlier if earlier else latest, self.words, self.facts.data())
        for i in range(count):
            if not has(seen, self.facts[i]):
                put(seen, self.facts[i])
                novelty = 1
            if self.levels > 1 and self.record_pairs(partition, self.facts[i], state, novelty == 3):
                novelty = 2
        memcpy(latest, state, 8 * self.words)
        latest[self.words] = 1
        self.work += 30 + (count + 2) * (8 + self.words)
        return novelty

    cdef inline int record_pairs(self, int partition, int fact, const word* state, bint check_new) except -1 nogil:
        """Add the state to a fact's row. With `check_new`, return whether that makes a new pair."""
        cdef uint32_t* row_of = <uint32_t*>(self.partitions.extra(partition) + 2 * self.words + 1)
        cdef word key, rest
        cdef word* row
        cdef int i, other
        cdef bint found = False
        if not row_of[fact]:
            key = <word>partition << 32 | fact
            row_of[fact] = 1 + self.rows.intern(&key)
        row = self.rows.extra(row_of[fact] - 1)
        for i in range(self.words if check_new else 0):
            rest = state[i] & ~row[i]
            while rest and not found:
                other = i * 64 + lowest_bit(rest)
                found = not row_of[other] or not has(self.rows.extra(row_of[other] - 1), fact)
                rest &= rest - 1
        for i in range(self.words):
            row[i] |= state[i]
        return found
