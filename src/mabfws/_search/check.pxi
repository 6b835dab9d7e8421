# The asking agent's side of the joint dead-end check.

@cython.final
cdef class Check:
    """The asking agent's side: it takes a lane's unchecked states, and gives back those that are no dead end."""

    cdef Lane lane
    cdef readonly Closure closure
    cdef vector[Entry] entries
    cdef vector[word] alive

    def __init__(self, Lane lane):
        cdef size_t number
        self.lane, self.closure = lane, Closure()
        while not lane.unchecked.empty():
            self.entries.push_back(lane.unchecked.front())
            lane.unchecked.pop_front()
        lane.in_check += 1
        self.closure.prepare(lane.evaluator.graph.relaxed, lane.tokens, self.entries.size(), lane.evaluator.uses[DISTANCE])
        for number in range(self.entries.size()):
            self.closure.begin_at(number, lane.states.at(node_of(self.entries[number])))
            if lane.check == CHECK_PROGRESS:
                self.keep_new_goals(number, node_of(self.entries[number]))

    cdef int keep_new_goals(self, int number, int index) except -1:
        cdef int goal
        if self.lane.node(index).action < 0:  # since it was queued, a peer has sent it at a lower cost
            return 0
        for goal in self.lane.task.goals:
            if has(self.lane.states.at(index), goal) and not has(self.lane.states.at(self.lane.node(index).parent), goal):
                put(self.closure.kept_column(goal), number)
        return 0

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
        for i in range(self.closure.width):
            self.alive[i] &= column[i]

    def finish(self):
        cdef Lane lane = self.lane
        cdef int number, index, tip = NONE
        lane.in_check -= 1
        lane.own_work += self.closure.work * lane.tokens.agents
        for number in range(self.closure.count):
            index = node_of(self.entries[number])
            if not has(self.alive.data(), number):
                lane.dead_ends += 1
                continue
            lane.node(index).flags |= CHECKED
            if self.closure.plan is not None:  # at its parent's distance it is not novel a second time, and goes last
                lane.node(index).hint = self.closure.plan.steps[number]
                lane.enqueue(index, NONE)
            else:
                lane.push(self.entries[number])
                tip = index if tip == NONE else lane.chain(tip, lane.node(index).action)
