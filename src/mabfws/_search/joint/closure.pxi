# The joint dead-end check: can all agents together still reach the goal from a state, if deletes are ignored?

@cython.final
cdef class Closure:
    """One agent's side of the check, for a batch of states at once.

    Each fact has a *column* with one bit for each state: whether the fact is reachable from it. Agents exchange *news*:
    for each public fact whose column has grown, in rising order, its number as 32 bits and then the column. Negations of public facts
    count as reachable, since any agent may delete the fact.

    A goal can be *kept* in some of the states: there, no action that deletes it is used.
    """

    cdef Relaxation relaxed
    cdef Task task
    cdef Tokens tokens
    cdef readonly int count
    cdef int width  # words in a column
    cdef vector[word] columns, everyone, scratch
    cdef vector[word] kept  # columns too; empty if nothing is kept
    cdef vector[uint8_t] is_due, is_news  # by operator; by public fact
    cdef deque[int] due
    cdef vector[int] news
    cdef readonly JointPlan plan  # None unless one is wanted
    cdef readonly int64_t work

    cdef int prepare(self, Relaxation relaxed, Tokens tokens, int count, bint plans) except -1:
        cdef int fact
        self.relaxed, self.task, self.tokens, self.count, self.width = relaxed, relaxed.task, tokens, count, words_for(count)
        self.columns.resize(self.task.facts * self.width)
        self.scratch = self.everyone = first_facts(count, self.width)
        self.plan = JointPlan(relaxed, tokens.agents, count) if plans else None
        self.is_due.resize(relaxed.needs.size())
        self.is_news.resize(self.task.public_facts)
        for fact in relaxed.unconditional:
            self.is_due[fact] = True
            self.due.push_back(fact)
        for fact in relaxed.public_negations:
            self.widen(fact, self.everyone.data(), False)
        for fact in range(self.task.facts):
            if has(self.task.opaque_adds.data(), fact):
                self.widen(fact, self.everyone.data(), True)
        return 0

    cdef int begin_at(self, int number, const word* state) except -1 nogil:
        cdef int i
        cdef word rest
        memset(self.scratch.data(), 0, 8 * self.width)
        put(self.scratch.data(), number)
        for i in range(self.task.words):
            rest = state[i]
            while rest:
                self.widen(i * 64 + lowest_bit(rest), self.scratch.data(), True)
                rest &= rest - 1
        return 0

    cdef inline int widen(self, int fact, const word* more, bint tell, int supporter=NONE) except -1 nogil:
        cdef word* column = self.columns.data() + fact * self.width
        cdef word grown = 0
        cdef int i, user
        for i in range(self.width):
            grown |= more[i] & ~column[i]
        if not grown:
            return 0
        if supporter != NONE and self.plan is not None:
            self.plan.note(fact, supporter, more, column)
        for i in range(self.width):
            column[i] |= more[i]
        if tell and fact < self.task.public_facts and not self.is_news[fact]:
            self.is_news[fact] = True
            self.news.push_back(fact)
        self.work += 2 * self.relaxed.users.size(fact)
        for i in range(self.relaxed.users.size(fact)):
            user = self.relaxed.users.at(fact)[i]
            if not self.is_due[user]:
                self.is_due[user] = True
                self.due.push_back(user)
        return 0

    cdef size_t count_news(self, bytes news) except? 0:
        if len(news) % (4 + 8 * self.width):
            raise MalformedError("reachability news cut short")
        return len(news) // (4 + 8 * self.width)

    cdef int read_news(self, const char* news, size_t number) except -1:
        """Return one item's fact, with its column in `scratch`."""
        cdef uint32_t fact
        cdef int i
        news += number * (4 + 8 * self.width)
        memcpy(&fact, news, 4)
        memcpy(self.scratch.data(), news + 4, 8 * self.width)
        if fact >= <uint32_t>self.task.public_facts:
            raise MalformedError("reachability news of a fact that does not exist")
        for i in range(self.width):
            self.scratch[i] &= self.everyone[i]
        return fact

    def learn(self, bytes news, int sender=NONE, bint pass_on=False):
        """Take in what holds at first or a peer's news, and with `pass_on` make what it adds part of the next `take_news`."""
        cdef size_t i
        for i in range(self.count_news(news)):
            self.widen(self.read_news(news, i), self.scratch.data(), pass_on, NONE if sender == NONE else -2 - sender)

    def want(self, bytes facts):
        """Put these public facts, packed like news, into the joint plan."""
        cdef size_t i
        for i in range(self.count_news(facts)):
            self.plan.support(self.read_news(facts, i), self.scratch.data())

    def want_goals(self, bint public):
        cdef size_t i
        for i in range(0 if public else self.task.public_goals, self.task.goals.size()):
            self.plan.support(self.task.goals[i], self.everyone.data())

    cdef word* kept_column(self, int fact) except NULL:
        self.kept.resize(self.columns.size())
        return self.kept.data() + fact * self.width

    cdef int keep_in(self, int number, int goal) except -1:
        put(self.kept_column(goal), number)
        return 0

    cdef inline const word* column(self, int fact) noexcept nogil:
        return self.columns.data() + fact * self.width

    def keep(self, bytes goals):
        """Take in the asking agent's `kept_goals`."""
        cdef size_t i
        cdef int fact
        for i in range(self.count_news(goals)):
            fact = self.read_news(goals, i)
            memcpy(self.kept_column(fact), self.scratch.data(), 8 * self.width)

    def kept_goals(self):
        """The public ones, packed like news."""
        cdef vector[char] out
        cdef int i
        for i in range(0 if self.kept.empty() else self.task.public_goals):
            if self.task.goals[i] < self.task.public_facts:
                append_bytes(out, &self.task.goals[i], 4)
                append_bytes(out, self.kept_column(self.task.goals[i]), 8 * self.width)
        return as_bytes(out)

    def grow(self):
        """Apply own actions up to a fixpoint."""
        cdef int op, i
        with nogil:
            while not self.due.empty():
                op = self.due.front()
                self.due.pop_front()
                self.is_due[op] = False
                self.work += 10 + 4 * self.width
                if self.meet(self.relaxed.pre.at(op), self.relaxed.pre.size(op)) and self.spares_goals(op):
                    for i in range(self.relaxed.add.size(op)):
                        self.widen(self.relaxed.add.at(op)[i], self.scratch.data(), True, op)

    cdef inline bint meet(self, const int* facts, int count) noexcept nogil:
        """Put in `scratch` the states from which all these facts are reachable, and return whether there is one."""
        cdef word found = 0, states
        cdef int i, j
        for j in range(self.width):
            states = self.everyone[j]
            for i in range(count):
                states &= self.columns[facts[i] * self.width + j]
            self.scratch[j] = states
            found |= states
        return found != 0

    cdef inline bint spares_goals(self, int op) noexcept nogil:
        """Take from `scratch` the states in which the operator deletes a kept goal, and return whether any is left."""
        cdef word found = 0
        cdef int i, j
        if self.kept.empty() or not self.relaxed.undoes.size(op):
            return True
        for j in range(self.width):
            for i in range(self.relaxed.undoes.size(op)):
                self.scratch[j] &= ~self.kept[self.relaxed.undoes.at(op)[i] * self.width + j]
            found |= self.scratch[j]
        return found != 0

    def take_news(self):
        cdef vector[char] out
        cdef int fact
        sort(self.news.begin(), self.news.end())  # the order in which they were reached is private
        for fact in self.news:
            self.is_news[fact] = False
            append_bytes(out, &fact, 4)
            append_bytes(out, self.columns.data() + fact * self.width, 8 * self.width)
        self.news.clear()
        return as_bytes(out)

    def own_goals_reached(self):
        """The column of the states from which this agent's private goals are all reachable."""
        self.meet(self.task.goals.data() + self.task.public_goals, self.task.goals.size() - self.task.public_goals)
        return (<char*>self.scratch.data())[:8 * self.width]


def answer(Relaxation relaxed, Tokens tokens, bytes own_tokens, bytes public, bint plans):
    """The closure of the states that a peer asks about: this agent's token in each, and the public facts as news."""
    cdef Closure closure = Closure()
    cdef Task task = relaxed.task
    cdef size_t count = len(own_tokens) // sizeof(Token), number
    cdef vector[word] state
    cdef int token, fact
    if len(own_tokens) % sizeof(Token) or not 0 < count <= MOST_UNCHECKED:
        raise MalformedError("a dead-end check with an impossible number of tokens")
    closure.prepare(relaxed, tokens, count, plans)
    state.resize(task.words + 1)
    for number in range(count):
        token = tokens.accept(<const char*>own_tokens + number * sizeof(Token))
        if tokens.token(token).owner != <uint32_t>tokens.me:
            raise MalformedError("a token in another agent's place")
        tokens.reveal(token, state.data())
        task.settle(state.data())  # no public fact is true here, and their negations count as reachable anyway
        closure.begin_at(number, state.data())
    for fact in relaxed.public_tests:  # no value is told, so these may hold
        closure.widen(fact, closure.everyone.data(), False)
    closure.learn(public)
    return closure
