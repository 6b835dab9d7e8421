# The states of one search in one agent, and how each was reached.

cdef enum:
    INFINITE = 0xFFFF  # a hint has 16 bits, and so has a heuristic in a key
    TOKEN_CHANGES = 3  # the facts that are taken to differ where two tokens do


cdef struct Node:
    cost_t g  # where peers send no costs, a received state's is a guess
    int32_t parent  # for a received state, its number among those that the search got from that sender
    int32_t action  # NONE for the initial state; for a received one, -2 - sender
    uint32_t false_goals  # with the counts beside the others' tokens
    uint16_t hint  # a number that successors inherit, and that can travel with the state


@cython.final
cdef class StateRegistry:
    """A state's id is its index in `states`, whose extra words are its `Node`. The initial state has id 0.

    The arena moves, so a pointer to a state or a node does not outlive the next `insert`.
    """

    cdef Task task
    cdef Tokens tokens
    cdef Table states
    cdef ordered_map[int, int] first_states  # by count of false goals: the first state with so many
    cdef bint reopens
    cdef cost_t bound
    cdef int64_t work

    cdef cost_t guess_cost(self, const word* state) noexcept nogil
    cdef int successor_id(self, int parent, int action, cost_t cost, const word* state) except -2 nogil
    cdef int find(self, const word* state) noexcept nogil
    cdef Entry public_rank(self, int index, bint with_cost) noexcept nogil
    cdef int checked_id(self, int index) except -1
    cdef tuple step(self, int action, int before, cost_t cost)

    cdef inline const word* state(self, int index) noexcept nogil:
        return self.states.at(index)

    cdef inline const Node* node(self, int index) noexcept nogil:
        return <Node*>self.states.extra(index)

    cdef inline int false_goals(self, const word* state) noexcept nogil:
        return self.task.unmet(state, 0) + self.tokens.unmet(state[self.task.words])

    cdef inline bint is_within_bound(self, int index) noexcept nogil:
        return self.node(index).g < self.bound

    cdef inline int insert(self, const word* state, cost_t g, int parent, int action, int hint) except -2 nogil:
        """Store a state and return its id, or NONE if it is a duplicate or costs too much."""
        cdef int index
        cdef Node* node
        self.work += 100 + 4 * self.task.words + 4 * self.task.axiom_kind.size()
        if g >= self.bound:
            return NONE
        index = self.states.intern(state)
        node = <Node*>self.states.extra(index)
        if not (self.states.is_new or (self.reopens and g < node.g)):
            return NONE
        node.g, node.parent, node.action, node.hint = g, parent, action, hint
        node.false_goals = self.false_goals(state)
        if (action < 0 or node.false_goals != self.node(parent).false_goals) and not self.first_states.count(node.false_goals):
            self.first_states[node.false_goals] = index
        return index

    cdef inline int insert_step(self, int parent, int action, cost_t cost, const word* state) except -2 nogil:
        cdef cost_t g = self.node(parent).g
        add_cost(&g, cost)
        return self.insert(state, g, parent, action, self.node(parent).hint)

    cdef inline void set_hint(self, int index, int hint) noexcept nogil:
        (<Node*>self.states.extra(index)).hint = hint

    cdef inline bint lowers_goals(self, int index) noexcept nogil:
        """Of a state that an own step made."""
        return self.node(index).false_goals < self.node(self.node(index).parent).false_goals
