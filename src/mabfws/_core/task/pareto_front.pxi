cdef enum:
    MAX_IN_FRONT = 32  # states with the same facts that are remembered


@cython.final
cdef class ParetoFront:
    def __init__(self, Task task, int first_word):
        self.task, self.first_word, self.width = task, first_word, task.own_words - first_word
        self.fact_sets = Table(self.width)
        self.key.resize(self.width + 1)

    cdef int insert_if_undominated(self, const word* state, bint may_be_new) except -1:
        """Remember a state unless an earlier one dominates it.

        One with other facts than all those has to be `may_be_new`.
        """
        cdef Arithmetic arithmetic = self.task.numeric.arithmetic
        cdef int i, fact_set
        cdef size_t at, kept = 0
        cdef vector[word]* known
        for i in range(self.width):
            self.key[i] = state[i] & self.task.fact_mask[self.first_word + i]
        fact_set = self.fact_sets.intern(self.key.data()) if may_be_new else self.fact_sets.find(self.key.data())
        if fact_set == NONE:
            return False
        self.undominated.resize(self.fact_sets.size)
        known = &self.undominated[fact_set]
        for i in range(<int>known.size() // self.width):
            if arithmetic.dominates(known.data() + i * self.width, state, self.first_word):
                return False
        for i in range(known.size() == <size_t>(MAX_IN_FRONT * self.width), <int>known.size() // self.width):
            if not arithmetic.dominates(state, known.data() + i * self.width, self.first_word):
                for at in range(<size_t>self.width):
                    known[0][kept + at] = known[0][i * self.width + at]
                kept += self.width
        known.resize(kept)
        known.insert(known.end(), state, state + self.width)
        return True
