# The joint dead-end check: can all agents together still reach the goal from a state, if deletes are ignored?

@cython.final
cdef class Closure:
    """One agent's side of the check, for a batch of states at once.

    Each fact has a *column* with one bit for each state: whether the fact is reachable from it. Agents exchange *news*:
    for each public fact whose column has grown, its number as 32 bits and then the column. Negations of public facts
    count as reachable, since any agent may delete the fact.
    """

    cdef Relaxation relaxed
    cdef Task task
    cdef Tokens tokens
    cdef readonly int count
    cdef int width  # words in a column
    cdef vector[word] columns, everyone, scratch
    cdef vector[uint8_t] is_due, is_news  # by operator; by public fact
    cdef deque[int] due
    cdef vector[int] news
    cdef readonly int64_t work

    cdef int prepare(self, Relaxation relaxed, Tokens tokens, int count) except -1:
        cdef int fact
        self.relaxed, self.task, self.tokens, self.count, self.width = relaxed, relaxed.task, tokens, count, words_for(count)
        self.columns.resize(self.task.facts * self.width)
        self.scratch = self.everyone = packed(range(count), self.width)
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

    cdef inline int widen(self, int fact, const word* more, bint tell) except -1 nogil:
        cdef word* column = self.columns.data() + fact * self.width
        cdef word grown = 0
        cdef int i, user
        for i in range(self.width):
            grown |= more[i] & ~column[i]
            column[i] |= more[i]
        if not grown:
            return 0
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

    def learn(self, bytes news, bint pass_on=False):
        """Take in a peer's news, and with `pass_on` make what it adds part of the next `take_news`."""
        cdef const char* data = news
        cdef size_t size = 4 + 8 * self.width, i
        cdef uint32_t fact
        cdef int j
        if len(news) % size:
            raise MalformedError("reachability news cut short")
        for i in range(len(news) // size):
            memcpy(&fact, data + i * size, 4)
            memcpy(self.scratch.data(), data + i * size + 4, 8 * self.width)
            if fact >= <uint32_t>self.task.public_facts:
                raise MalformedError("reachability news of a fact that does not exist")
            for j in range(self.width):
                self.scratch[j] &= self.everyone[j]
            self.widen(fact, self.scratch.data(), pass_on)

    def grow(self, bint stepwise):
        """Apply own actions up to a fixpoint or, if `stepwise`, without building on the public facts that they add."""
        cdef int op, i, fact
        cdef vector[int] later
        cdef vector[word] later_states
        with nogil:
            while not self.due.empty():
                op = self.due.front()
                self.due.pop_front()
                self.is_due[op] = False
                self.work += 10 + 4 * self.width
                if self.meet(self.relaxed.pre.at(op), self.relaxed.pre.size(op)):
                    for i in range(self.relaxed.add.size(op)):
                        fact = self.relaxed.add.at(op)[i]
                        if stepwise and fact < self.task.public_facts:
                            later.push_back(fact)
                            later_states.insert(later_states.end(), self.scratch.begin(), self.scratch.end())
                        else:
                            self.widen(fact, self.scratch.data(), True)
            for i in range(<int>later.size()):
                self.widen(later[i], later_states.data() + i * self.width, True)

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

    def take_news(self):
        cdef vector[char] out
        cdef int fact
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


def answer(Relaxation relaxed, Tokens tokens, bytes own_tokens, bytes public):
    """The closure of the states that a peer asks about: this agent's token in each, and the public facts as news."""
    cdef Closure closure = Closure()
    cdef Task task = relaxed.task
    cdef size_t count = len(own_tokens) // sizeof(Token), number
    cdef vector[word] state
    cdef int token
    if len(own_tokens) % sizeof(Token) or not 0 < count <= MOST_UNCHECKED:
        raise MalformedError("a dead-end check with an impossible number of tokens")
    closure.prepare(relaxed, tokens, count)
    state.resize(task.words + 1)
    for number in range(count):
        token = tokens.accept(<const char*>own_tokens + number * sizeof(Token))
        if tokens.token(token).owner != <uint32_t>tokens.me:
            raise MalformedError("a token in another agent's place")
        tokens.reveal(token, state.data())
        task.settle(state.data())  # no public fact is true here, and their negations count as reachable anyway
        closure.begin_at(number, state.data())
    closure.learn(public)
    return closure


@cython.final
cdef class Check:
    """The asking agent's side: it takes a lane's unchecked states, and gives back those that are no dead end.

    A state's *distance* is the number of goals out of reach, summed over the rounds of the exchange.
    """

    cdef Lane lane
    cdef readonly Closure closure
    cdef readonly bint stepwise
    cdef vector[Entry] entries
    cdef vector[int] distance
    cdef vector[word] alive

    def __init__(self, Lane lane):
        cdef size_t number
        self.lane, self.closure = lane, Closure()
        while not lane.unchecked.empty():
            self.entries.push_back(lane.unchecked.front())
            lane.unchecked.pop_front()
        lane.in_check += 1
        self.stepwise = lane.evaluator.uses[DISTANCE]
        self.distance.resize(self.entries.size())
        self.closure.prepare(lane.evaluator.graph.relaxed, lane.tokens, self.entries.size())
        for number in range(self.entries.size()):
            self.closure.begin_at(number, lane.states.at(node_of(self.entries[number])))

    def tokens_of(self, int peer):
        cdef vector[char] out
        cdef Entry entry
        cdef Tokens tokens = self.lane.tokens
        for entry in self.entries:
            token = tokens.members(self.lane.states.at(node_of(entry))[tokens.task.words])[peer]
            append_bytes(out, tokens.token(token), sizeof(Token))
        return as_bytes(out)

    def end_round(self, others_goals):
        """Take each peer's `own_goals_reached`, and return whether the goal is now reachable from every state."""
        cdef Closure closure = self.closure
        cdef bytes column
        cdef int goal
        self.alive = closure.everyone
        for goal in closure.task.goals:
            self.require(closure.columns.data() + goal * closure.width)
        for column in others_goals:
            if len(column) != 8 * closure.width:
                raise MalformedError("a dead-end answer of the wrong length")
            memcpy(closure.scratch.data(), <char*>column, len(column))
            self.require(closure.scratch.data())
        return self.alive == closure.everyone

    cdef void require(self, const word* column) noexcept:
        cdef int i
        cdef word rest
        for i in range(self.closure.width):
            self.alive[i] &= column[i]
            rest = self.closure.everyone[i] & ~column[i]
            while rest:
                self.distance[i * 64 + lowest_bit(rest)] += 1
                rest &= rest - 1

    def finish(self):
        cdef Lane lane = self.lane
        cdef int number, index
        lane.in_check -= 1
        lane.own_work += self.closure.work * lane.tokens.agents
        for number in range(self.closure.count):
            index = node_of(self.entries[number])
            if not has(self.alive.data(), number):
                lane.dead_ends += 1
                continue
            lane.node(index).flags |= CHECKED
            if lane.evaluator.uses[DISTANCE]:
                lane.node(index).hint = min(self.distance[number], <int>INFINITE)
                lane.enqueue(index, NONE)
            else:
                lane.push(self.entries[number])
