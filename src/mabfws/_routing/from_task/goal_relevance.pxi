# Which facts matter to which goal.

@cython.final
cdef class GoalRelevance:
    """A fact matters to a goal if some action needs it on a causal chain to that goal. Agents trace those together.

    Goals are numbered: the public ones, the negated public ones, then one for each agent's private goals. A *literal*
    is a fact of this agent's task or, after all of those, a public fact's being false. On the wire it is a 32-bit
    number, twice the public fact and one more if false, followed by a row with a bit for each goal.
    """

    cdef Task task
    cdef ProjectedActions projected
    cdef Relaxation relaxed
    cdef Lists adders, deleters
    cdef vector[int] goals  # the literals of the public ones
    cdef int words, count
    cdef vector[word] rows  # by literal
    cdef vector[uint8_t] is_queued, is_updated
    cdef deque[int] queue
    cdef int64_t work

    def __init__(self, LabelSets label_sets, Relaxation relaxed, layout, int me, int agents):
        cdef Task task = relaxed.task
        cdef int i
        self.task, self.projected, self.relaxed = task, label_sets.projected, relaxed
        self.adders, self.deleters = relaxed.add.inverted(task.facts), task.delete.inverted(task.facts)
        self.goals = [*layout.goals, *[task.facts + fact for fact in layout.negated_goals]]
        self.count = self.goals.size() + agents
        self.words = words_for(self.count)
        self.is_queued.resize(task.facts + task.public_facts)
        self.is_updated = self.is_queued
        self.rows.resize(self.words * self.is_queued.size())
        for i in range(<int>self.goals.size()):
            self.add_goals(self.goals[i], packed([i], self.words).data(), False)
        for i in range(task.public_goals, <int>task.goals.size()):
            self.add_goals(task.goals[i], packed([self.goals.size() + me], self.words).data(), False)

    cdef inline const word* row(self, int literal) noexcept:
        return self.rows.data() + <size_t>literal * self.words

    cdef inline bint is_shared(self, int literal, int goal) noexcept:
        """Whether it matters to another goal than this."""
        cdef int i, count = 0
        for i in range(self.words):
            count += count_bits(self.row(literal)[i])
        return count > has(self.row(literal), goal)

    cdef int add_goals(self, int literal, const word* row, bint is_own) except -1:
        cdef word grown = 0
        cdef int i
        for i in range(self.words):
            grown |= row[i] & ~self.row(literal)[i]
            self.rows[<size_t>literal * self.words + i] |= row[i]
        self.work += 6 + 2 * self.words
        if grown:
            self.is_updated[literal] |= is_own
            if not self.is_queued[literal]:
                self.is_queued[literal] = True
                self.queue.push_back(literal)
        return 0

    cdef int regress(self, int op, int literal) except -1:
        cdef int i
        for i in range(self.relaxed.pre.size(op)):
            self.add_goals(self.relaxed.pre.at(op)[i], self.row(literal), True)
        return 0

    def learn(self, bytes updates):
        cdef vector[word] row = vector[word](self.words)
        cdef size_t size = 4 + 8 * self.words, at
        cdef uint32_t literal
        if len(updates) % size:
            raise MalformedError("relevance updates for other goals")
        for at in range(0, len(updates), size):
            memcpy(&literal, <char*>updates + at, 4)
            memcpy(row.data(), <char*>updates + at + 4, size - 4)
            if literal // 2 >= <uint32_t>self.task.public_facts:
                raise MalformedError("a fact that does not exist")
            self.add_goals(literal // 2 + literal % 2 * self.task.facts, row.data(), False)

    def propagate(self):
        """Follow own actions back, and return what is new about public facts."""
        cdef int first_step = self.relaxed.precondition_count.size() - self.task.add.count(), literal, i
        cdef vector[char] updates
        cdef uint32_t number
        while not self.queue.empty():
            literal = self.queue.front()
            self.queue.pop_front()
            self.is_queued[literal] = False
            if literal >= self.task.facts:
                for i in range(self.deleters.size(literal - self.task.facts)):
                    self.regress(first_step + self.deleters.at(literal - self.task.facts)[i], literal)
            elif self.projected.negated(literal) != NONE:
                self.add_goals(self.task.facts + self.projected.negated(literal), self.row(literal), True)
            else:
                for i in range(self.adders.size(literal)):
                    self.regress(self.adders.at(literal)[i], literal)
        for number in range(<uint32_t>(2 * self.task.public_facts)):
            literal = number // 2 + number % 2 * self.task.facts
            if self.is_updated[literal]:
                self.is_updated[literal] = False
                append_bytes(updates, &number, 4)
                append_bytes(updates, self.row(literal), 8 * self.words)
        return as_bytes(updates)

    cdef bint serves(self, int action, int goal) noexcept:
        cdef int first_step = self.relaxed.precondition_count.size() - self.task.add.count(), effect, i, fact
        for effect in range(self.task.first_effect[action], self.task.first_effect[action + 1]):
            for i in range(self.relaxed.add.size(first_step + effect)):
                if has(self.row(self.relaxed.add.at(first_step + effect)[i]), goal):
                    return True
            for i in range(self.task.delete.size(effect)):
                fact = self.task.delete.at(effect)[i]
                if fact < self.task.public_facts and has(self.row(self.task.facts + fact), goal):
                    return True
        return False
