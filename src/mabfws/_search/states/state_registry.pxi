@cython.final
cdef class StateRegistry:
    def __init__(self, Tokens tokens, bint reopens=False):
        """If it `reopens`, a state that is reached again more cheaply counts as new."""
        cdef vector[word] init = tokens.task.init
        self.task, self.tokens, self.reopens, self.bound = tokens.task, tokens, reopens, MAX_COST
        self.states = Table(self.task.words + 1, sizeof(Node) // 8)
        init.push_back(0)
        self.insert(init.data(), 0, NONE, NONE, INFINITE)

    cdef cost_t guess_cost(self, const word* state) noexcept nogil:
        """For a state without a cost: it is dearer the more it differs from the first with as many goals left.

        So of states that are equally near the goal, those with the fewest idle steps behind them tend to go first.
        """
        cdef int left = self.false_goals(state), i, changes = 0
        cdef const uint32_t* members = self.tokens.members(state[self.task.words])
        cdef const word* first
        cdef cost_t g
        if not self.first_states.count(left):
            return 0
        first, g = self.state(self.first_states[left]), self.node(self.first_states[left]).g
        for i in range(self.task.own_words):
            changes += count_bits((state[i] ^ first[i]) & self.task.fact_mask[i])
        for i in range(self.tokens.agents):
            changes += TOKEN_CHANGES * (members[i] != self.tokens.members(first[self.task.words])[i])
        return g + self.task.mean_cost * changes

    cdef int successor_id(self, int parent, int action, cost_t cost, const word* state) except -2 nogil:
        """The id of the state after a step, new or not; NONE only if it, or the parent, costs too much."""
        if parent == NONE:
            return NONE
        cdef int index = self.insert_step(parent, action, cost, state)
        return self.find(state) if index == NONE else index

    cdef inline int find(self, const word* state) noexcept nogil:
        return self.states.find(state)

    cdef Entry public_rank(self, int index, bint with_cost) noexcept nogil:
        """A key that orders states by nothing but what a peer is told of them."""
        cdef const word* state = self.state(index)
        cdef word facts = 0
        cdef int i
        for i in range(self.task.public_words):
            facts = mix(facts + state[i])
        return Entry(
            <word>self.node(index).false_goals << 32 | (cost_rank(self.node(index).g) if with_cost else 0),
            state[self.task.words] << 32 | facts >> 32,
        )

    cdef int checked_id(self, int index) except -1:
        if not 0 <= <size_t>index < self.states.size:
            raise IndexError(index)
        return index

    def tighten(self, cost_t bound):
        """From now on, keep only states that are cheaper than this."""
        self.bound = bound

    def is_below_bound(self, int index):
        return self.is_within_bound(self.checked_id(index))

    def cost(self, int index):
        return self.node(self.checked_id(index)).g

    def facts(self, int index):
        """A state's public words, and its private ones."""
        cdef const char* state = <const char*>self.state(self.checked_id(index))
        return state[:8 * self.task.public_words], state[8 * self.task.public_words:8 * self.task.own_words]

    def tokens_in(self, int index):
        cdef const word* state = self.state(self.checked_id(index))
        cdef int agent, token
        found = []
        for agent in range(self.tokens.agents):
            token = self.tokens.of(agent, state)
            found.append((<char*>self.tokens.known.at(token))[:sizeof(Token)])
        return found

    @property
    def nearest(self):
        """The first of the states that have the fewest goals left."""
        return dereference(self.first_states.begin()).second

    def goals_left(self, int index):
        return self.node(self.checked_id(index)).false_goals

    def own_goals_met(self, int index):
        """For each goal that this agent can judge, whether it holds."""
        return [has(self.state(self.checked_id(index)), goal) for goal in self.task.goals]

    def expand(self, int index):
        """Store a state's successors, and return the ids of those that are new."""
        cdef SuccessorGenerator successors = SuccessorGenerator(self.task)
        successors.begin(self.state(self.checked_id(index)))
        made = []
        while successors.has_more():
            successors.advance()
            made.append(self.insert_step(index, successors.action, successors.cost, successors.state.data()))
        return [child for child in made if child != NONE]

    def trace(self, int index):
        """Own steps back from a state, and then the sender and number of the received state at which they start.

        A step is its action's number in the ground task, the id of the state before it, what the search took for
        its cost, and its real cost and duration.
        """
        cdef const Node* node = self.node(self.checked_id(index))
        cdef SuccessorGenerator successors = SuccessorGenerator(self.task)
        steps = []
        while node.action >= 0:
            successors.begin(self.state(node.parent))
            while successors.has_more():
                successors.advance()
                if successors.action == node.action:
                    break
            steps.append(self.step(node.action, node.parent, successors.cost))
            node = self.node(node.parent)
        return steps, None if node.action == NONE else (-2 - node.action, node.parent)

    cdef tuple step(self, int action, int before, cost_t cost):
        cost_and_duration = self.task.cost_and_duration(action, self.state(self.checked_id(before)), cost)
        return action if self.task.is_black_box else self.task.ground_id[action], before, cost, cost_and_duration

    def __len__(self):
        return self.states.size

    @property
    def memory(self):
        return self.states.memory()
