cdef class RelevantFactCount(Heuristic):
    """What the two forms of `#r` share: the preconditions of a relaxed plan that have not yet been true on the path.

    Those that remain are a set of bits, interned, so a state holds one id.
    """

    cdef RelaxedPlanningGraph graph
    cdef Table sets  # the extra word is the set's size
    cdef vector[int] remaining  # by state: the id of its set
    cdef vector[int] bit  # by fact; NONE if it is never relevant
    cdef vector[word] scratch
    cdef vector[int] facts

    cdef int allocate(self, int bits) except -1:
        self.sets = Table(words_for(bits), 1)
        self.scratch.resize(self.sets.width + 1)
        self.facts.resize(self.task.facts + 1)
        return 0

    cdef int at_start(self, const word* state) except -1 nogil:
        """Put in `scratch` what remains in the initial state, or a received one."""
        return 0

    cdef int compute(self, int index, int parent) except -1 nogil:
        cdef int remaining
        if parent == NONE:
            self.at_start(self.registry.state(index))
            remaining = self.intern_scratch()
        else:
            remaining = self.after_step(self.remaining[parent], self.registry.state(parent), self.registry.state(index))
        remember(self.remaining, index, remaining)
        return self.sets.extra(remaining)[0]

    cdef inline int intern_scratch(self) except -1 nogil:
        cdef int index = self.sets.intern(self.scratch.data())
        if self.sets.is_new:
            self.sets.extra(index)[0] = list_facts(self.scratch.data(), NULL, self.sets.width, self.facts.data())
        return index

    cdef inline int after_step(self, int remaining, const word* parent, const word* state) except -1 nogil:
        cdef int i, bit
        cdef bint changed = False
        for i in range(list_facts(state, parent, self.task.words, self.facts.data())):
            bit = self.bit[self.facts[i]]
            if bit != NONE and has(self.sets.at(remaining), bit):
                if not changed:
                    memcpy(self.scratch.data(), self.sets.at(remaining), 8 * self.sets.width)
                drop(self.scratch.data(), bit)
                changed = True
        return self.intern_scratch() if changed else remaining

    cdef size_t memory(self) noexcept nogil:
        return self.sets.memory() + 4 * self.remaining.size()
