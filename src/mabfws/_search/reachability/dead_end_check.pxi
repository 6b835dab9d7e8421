@cython.final
cdef class DeadEndCheck:
    def __init__(
        self, Relaxation relaxed, StateRegistry registry, size_t batch, *, bint preserves_goals=False, bint plans=False
    ):
        """If it `preserves_goals`, no later step may undo the goals that the step to a state achieved."""
        self.relaxed, self.registry, self.preserves_goals, self.plans = relaxed, registry, preserves_goals, plans
        self.batch = min(batch, <size_t>MAX_STATES_IN_CHECK)

    @property
    def wants_check(self):
        return self.in_check.empty() and not self.waiting.empty()

    @property
    def is_empty(self):
        return self.waiting.empty() and self.in_check.empty() and self.passed.empty()

    def begin(self):
        """Start a check of the states that wait, in an order that tells nothing of how they were found."""
        cdef vector[pair[Entry, Entry]] ranked
        cdef Entry entry
        cdef size_t number
        for entry in self.waiting:
            ranked.push_back(pair[Entry, Entry](self.registry.public_rank(node_of(entry), False), entry))
        self.waiting.clear()
        sort(ranked.begin(), ranked.end())
        self.reachability = JointReachability()
        self.reachability.prepare(self.relaxed, self.registry.tokens, ranked.size(), self.plans)
        for number in range(ranked.size()):
            self.in_check.push_back(ranked[number].second)
            self.reachability.begin_at(number, self.registry.state(node_of(self.in_check[number])))
            if self.preserves_goals:
                self.preserve_new_goals(number, node_of(self.in_check[number]))
        return self.reachability

    cdef int preserve_new_goals(self, int number, int index) except -1:
        cdef const Node* node = self.registry.node(index)
        cdef int goal
        if node.action < 0:  # since it was queued, a peer has sent it at a lower cost
            return 0
        for goal in self.registry.task.goals:
            if has(self.registry.state(index), goal) and not has(self.registry.state(node.parent), goal):
                self.reachability.preserve_in(number, goal)
        return 0

    def tokens_of(self, int peer):
        cdef vector[char] out
        cdef Entry entry
        cdef Tokens tokens = self.registry.tokens
        for entry in self.in_check:
            append_bytes(out, tokens.token(tokens.of(peer, self.registry.state(node_of(entry)))), sizeof(Token))
        return as_bytes(out)

    def end_round(self, others_goals):
        """Take each peer's `own_goals_reached`, and return whether the goal is now reachable from every state."""
        cdef vector[word] reached = self.reachability.all_states
        cdef bytes column
        cdef int goal
        self.alive = self.reachability.all_states
        for goal in self.registry.task.goals:
            self.require(self.reachability.column(goal))
        for column in others_goals:
            memcpy(reached.data(), <char*>column, min(<size_t>len(column), 8 * reached.size()))
            self.require(reached.data())
        return self.alive == self.reachability.all_states

    cdef void require(self, const word* column) noexcept:
        cdef size_t i
        for i in range(self.alive.size()):
            self.alive[i] &= column[i]

    def finish(self):
        cdef int distance
        cdef size_t number
        self.work += self.reachability.work * self.registry.tokens.agents
        for number in range(self.in_check.size()):
            if has(self.alive.data(), number):
                distance = <int>self.reachability.plan.steps[number] if self.plans else <int>NONE
                self.passed.push(pair[Entry, int](self.in_check[number], distance))
            else:
                self.dead_ends += 1
        self.in_check.clear()
        self.reachability = None
