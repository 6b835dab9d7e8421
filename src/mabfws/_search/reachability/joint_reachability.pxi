@cython.final
cdef class JointReachability:
    cdef int prepare(self, Relaxation relaxed, Tokens tokens, int count, bint plans) except -1:
        cdef int fact
        self.relaxed, self.task, self.tokens, self.count = relaxed, relaxed.task, tokens, count
        self.width = words_for(count)
        self.columns.resize(self.task.facts * self.width)
        self.scratch = self.all_states = first_facts(count, self.width)
        self.plan = JointRelaxedPlan(relaxed, tokens.agents, count) if plans else None
        self.is_queued.resize(relaxed.precondition_count.size())
        self.updates = FactUpdates(self.task.public_facts)
        for fact in relaxed.unconditional:
            self.is_queued[fact] = True
            self.queue.push_back(fact)
        for fact in relaxed.public_negations:
            self.reach(fact, self.all_states.data(), False)
        for fact in range(self.task.facts):
            if has(self.task.black_box_adds.data(), fact):
                self.reach(fact, self.all_states.data(), True)
        return 0

    cdef int begin_at(self, int number, const word* state) except -1 nogil:
        cdef int i
        cdef word rest
        memset(self.scratch.data(), 0, 8 * self.width)
        put(self.scratch.data(), number)
        for i in range(self.task.words):
            rest = state[i]
            while rest:
                self.reach(i * 64 + lowest_bit(rest), self.scratch.data(), True)
                rest &= rest - 1
        return 0

    cdef inline int reach(self, int fact, const word* more, bint is_shared, int supporter=NONE) except -1 nogil:
        cdef word* column = self.columns.data() + fact * self.width
        cdef word grown = 0
        cdef int i, op
        for i in range(self.width):
            grown |= more[i] & ~column[i]
        if not grown:
            return 0
        if supporter != NONE and self.plan is not None:
            self.plan.add_support(fact, supporter, more, column)
        for i in range(self.width):
            column[i] |= more[i]
        if is_shared and fact < self.task.public_facts:
            self.updates.add(fact)
        self.work += 2 * self.relaxed.precondition_of.size(fact)
        for i in range(self.relaxed.precondition_of.size(fact)):
            op = self.relaxed.precondition_of.at(fact)[i]
            if not self.is_queued[op]:
                self.is_queued[op] = True
                self.queue.push_back(op)
        return 0

    cdef size_t count_updates(self, bytes updates) except? 0:
        if len(updates) % (4 + 8 * self.width):
            raise MalformedError("reachability updates cut short")
        return len(updates) // (4 + 8 * self.width)

    cdef int read_update(self, const char* updates, size_t number) except -1:
        """Return one update's fact, with its column in `scratch`."""
        cdef int i
        updates += number * (4 + 8 * self.width)
        memcpy(self.scratch.data(), updates + 4, 8 * self.width)
        for i in range(self.width):
            self.scratch[i] &= self.all_states[i]
        return read_fact(updates, self.task.public_facts)

    def learn(self, bytes updates, int sender=NONE, bint pass_on=False):
        """Take in the initial facts or a peer's updates.

        With `pass_on`, what that adds is in the next `take_updates`.
        """
        cdef size_t i
        for i in range(self.count_updates(updates)):
            self.reach(self.read_update(updates, i), self.scratch.data(), pass_on, NONE if sender == NONE else -2 - sender)

    def want(self, bytes facts):
        """Put these public facts, packed like updates, into the joint plan."""
        cdef size_t i
        for i in range(self.count_updates(facts)):
            self.plan.support(self.read_update(facts, i), self.scratch.data())

    def want_goals(self, bint public):
        cdef size_t i
        for i in range(0 if public else self.task.public_goals, self.task.goals.size()):
            self.plan.support(self.task.goals[i], self.all_states.data())

    cdef word* preserved_column(self, int fact) except NULL:
        self.preserved.resize(self.columns.size())
        return self.preserved.data() + fact * self.width

    cdef int preserve_in(self, int number, int goal) except -1:
        put(self.preserved_column(goal), number)
        return 0

    cdef inline const word* column(self, int fact) noexcept nogil:
        return self.columns.data() + fact * self.width

    def preserve(self, bytes goals):
        """Take in the asking agent's `preserved_goals`."""
        cdef size_t i
        cdef int fact
        for i in range(self.count_updates(goals)):
            fact = self.read_update(goals, i)
            memcpy(self.preserved_column(fact), self.scratch.data(), 8 * self.width)

    def preserved_goals(self):
        """The public ones, packed like updates."""
        cdef vector[char] out
        cdef int i
        for i in range(0 if self.preserved.empty() else self.task.public_goals):
            if self.task.goals[i] < self.task.public_facts:
                append_bytes(out, &self.task.goals[i], 4)
                append_bytes(out, self.preserved_column(self.task.goals[i]), 8 * self.width)
        return as_bytes(out)

    def grow(self):
        """Apply own actions up to a fixpoint."""
        cdef int op, i
        with nogil:
            while not self.queue.empty():
                op = self.queue.front()
                self.queue.pop_front()
                self.is_queued[op] = False
                self.work += 10 + 4 * self.width
                if self.intersect(self.relaxed.pre.at(op), self.relaxed.pre.size(op)) and self.exclude_preserved(op):
                    for i in range(self.relaxed.add.size(op)):
                        self.reach(self.relaxed.add.at(op)[i], self.scratch.data(), True, op)

    cdef inline bint intersect(self, const int* facts, int count) noexcept nogil:
        """Put in `scratch` the states from which all these facts are reachable, and return whether there is one."""
        cdef word found = 0, states
        cdef int i, j
        for j in range(self.width):
            states = self.all_states[j]
            for i in range(count):
                states &= self.columns[facts[i] * self.width + j]
            self.scratch[j] = states
            found |= states
        return found != 0

    cdef inline bint exclude_preserved(self, int op) noexcept nogil:
        """Take from `scratch` the states in which the operator deletes a preserved goal; return whether any is left."""
        cdef word found = 0
        cdef int i, j
        if self.preserved.empty() or not self.relaxed.deleted_goals.size(op):
            return True
        for j in range(self.width):
            for i in range(self.relaxed.deleted_goals.size(op)):
                self.scratch[j] &= ~self.preserved[self.relaxed.deleted_goals.at(op)[i] * self.width + j]
            found |= self.scratch[j]
        return found != 0

    def take_updates(self):
        cdef vector[char] out
        cdef int fact
        for fact in self.updates.take():
            append_bytes(out, &fact, 4)
            append_bytes(out, self.columns.data() + fact * self.width, 8 * self.width)
        return as_bytes(out)

    def own_goals_reached(self):
        """The column of the states from which this agent's private goals are all reachable."""
        self.intersect(self.task.goals.data() + self.task.public_goals, self.task.goals.size() - self.task.public_goals)
        return (<char*>self.scratch.data())[:8 * self.width]


def reachability_for_peer(Relaxation relaxed, Tokens tokens, bytes own_tokens, bytes public, bint plans):
    """For the states that a peer asks about, given this agent's token in each and the public facts as updates."""
    cdef JointReachability reachability = JointReachability()
    cdef Task task = relaxed.task
    cdef size_t count = len(own_tokens) // sizeof(Token), number
    cdef vector[word] state
    cdef int token, fact
    if len(own_tokens) % sizeof(Token) or not 0 < count <= MAX_STATES_IN_CHECK:
        raise MalformedError("a dead-end check with an impossible number of tokens")
    reachability.prepare(relaxed, tokens, count, plans)
    state.resize(task.words + 1)
    for number in range(count):
        token = tokens.accept(<const char*>own_tokens + number * sizeof(Token))
        if tokens.token(token).owner != <uint32_t>tokens.me:
            raise MalformedError("a token in another agent's place")
        tokens.reveal(token, state.data())
        task.normalize(state.data())  # no public fact is true here, and their negations count as reachable anyway
        reachability.begin_at(number, state.data())
    for fact in relaxed.public_comparisons:  # no value is told, so these may hold
        reachability.reach(fact, reachability.all_states.data(), False)
    reachability.learn(public)
    return reachability
