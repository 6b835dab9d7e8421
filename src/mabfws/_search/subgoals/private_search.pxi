# A short search over one agent's own actions.

cdef enum:
    MAX_NODES = 30_000
    MAX_NODE_WORDS = 1 << 23
    MAX_PROBED_NODES = 3000  # nodes, in a search that may well be in vain and calls a black box for each
    ANY_WIDTH = 3  # for a black box, whose private facts are only features of its state


cdef struct SearchNode:
    cost_t cost  # of the step
    double weight  # of the path
    int parent, action


cdef struct TakenStep:
    cost_t cost
    int before, action  # `before`: a state's id in the registry


@cython.final
cdef class PrivateSearch:
    """Own states from one start, cheapest first, without those that are past a width, unless no earlier one
    with the same facts dominates them.

    Private subgoals make a great many states, and are seldom needed, so they wait for width 2.
    """

    cdef ActionIndex action_index
    cdef Table states  # the extra words are a `SearchNode`
    cdef priority_queue[pair[double, int]] open
    cdef NoveltyTable novelty
    cdef ParetoFront front  # None in a task without values
    cdef int width, first_word
    cdef size_t max_nodes

    def __init__(self, ActionIndex action_index, int width, bint stays_private):
        cdef Task task = action_index.task
        stays_private &= not action_index.moves_in_public
        self.action_index, self.width, self.first_word = action_index, width, task.public_words if stays_private else 0
        self.states = Table(task.words + 1, sizeof(SearchNode) // 8)
        self.novelty = NoveltyTable(task.words - self.first_word, min(width, 2), task.novelty_mask(self.first_word, task.words))
        self.front = ParetoFront(task, self.first_word) if task.has_values and task.own_words > self.first_word else None
        self.max_nodes = min(
            <int>MAX_PROBED_NODES if width == ANY_WIDTH else <int>MAX_NODES,
            <int>(MAX_NODE_WORDS // self.states.stride + 100),
        )

    cdef inline bint takes(self, int action) noexcept:
        return self.action_index.is_move[action] and (self.width > 1 or not self.action_index.task.is_private_subgoal[action])

    cdef inline SearchNode* node(self, int index) noexcept:
        return <SearchNode*>self.states.extra(index)

    cdef int add(self, const word* state, int parent, int action, cost_t cost) except -1:
        cdef double weight = 0 if parent == NONE else self.node(parent).weight + self.action_index.weigh(cost)
        cdef int index = self.states.intern(state)
        if self.states.is_new or weight < self.node(index).weight:
            self.node(index)[0] = SearchNode(cost, weight, parent, action)
            self.open.push(pair[double, int](-weight, -index))
        return 0

    cdef int next(self) except -2:
        cdef int index
        cdef bint is_novel
        while not self.open.empty() and self.states.size < self.max_nodes:
            index = -self.open.top().second
            self.open.pop()
            is_novel = self.novelty.record(self.novelty.partition(0), self.states.at(index) + self.first_word, NULL) <= self.width
            is_novel |= not index  # though it has no fact at all
            if (self.front is not None and self.front.insert_if_undominated(self.states.at(index) + self.first_word, is_novel)) or is_novel:
                return index
        return NONE

    cdef int register_path(self, StateRegistry registry, int start, int last, vector[TakenStep]* steps=NULL) except -2:
        """Register the states from the start, which has this id in the registry, to one of its own.

        Return that one's id, and add the way there to any `steps`.
        """
        cdef vector[int] path
        while last:
            path.push_back(last)
            last = self.node(last).parent
        while not path.empty():
            if steps:
                steps.push_back(TakenStep(self.node(path.back()).cost, start, self.node(path.back()).action))
            start = registry.successor_id(start, self.node(path.back()).action, self.node(path.back()).cost, self.states.at(path.back()))
            path.pop_back()
        return start
