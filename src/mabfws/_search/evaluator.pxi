# From a state to its place in the open list. `strategies.py` says what each measure means.

cdef enum:
    NOVELTY, COST_NOVELTY, FALSE_GOALS, UNREACHABLE_GOALS, FF, PARTIAL_FF, RELEVANT, REPLANNED_RELEVANT, EPISODE, DISTANCE
    WEIGHTED_GOALS, STALE, MEASURES

cdef enum:
    INFINITE = 0xFFFF  # a measure has 16 bits of a key


cdef struct Node:
    double g
    int32_t parent  # for a received state, its number among those that the lane got from that sender
    int32_t action  # NONE for the initial state; for a received one, -2 - sender
    int32_t remaining  # the id of the relevant facts not yet made true
    int32_t partition
    uint16_t hint  # EPISODE or DISTANCE: it is inherited, and travels with the state
    uint8_t novelty
    uint8_t flags
    uint32_t false_goals


@cython.final
cdef class Evaluator:
    cdef Task task
    cdef Tokens tokens
    cdef vector[int] partitioned_by, keys
    cdef bint uses[MEASURES]
    cdef int values[MEASURES]  # of the state evaluated last
    cdef int width  # 0 if nothing is pruned by cost novelty
    cdef vector[int] weights  # by goal
    cdef Graph graph
    cdef Relevance relevance
    cdef Novelty novelty
    cdef CostNovelty cost_novelty

    def __init__(self, Relaxation relaxed, Tokens tokens, strategy):
        self.task, self.tokens, self.width = relaxed.task, tokens, strategy.width
        self.partitioned_by, self.keys = strategy.novelty_of or (), strategy.keys
        for measure in (*strategy.keys, *(strategy.novelty_of or ())):
            self.uses[measure] = True
        self.weights.assign(self.task.goals.size(), 1)
        self.graph = Graph(relaxed)
        self.relevance = Relevance(self.graph, not self.uses[RELEVANT])
        self.novelty = Novelty(self.task.words, tokens if strategy.tokens_are_facts else None)
        self.cost_novelty = CostNovelty(tokens, self.width or 2)
        self.uses[NOVELTY] |= self.uses[STALE]
        self.uses[COST_NOVELTY] |= self.width > 0

    cdef inline int64_t work(self) noexcept nogil:
        return self.graph.work + self.novelty.work + self.cost_novelty.work

    cdef size_t memory(self) noexcept nogil:
        return self.novelty.memory() + self.cost_novelty.pairs.memory() + self.relevance.sets.memory()

    cdef inline word pack(self, const vector[int]& measures) noexcept nogil:
        cdef word key = 0
        cdef size_t i
        for i in range(measures.size()):
            key = key << 16 | min(self.values[measures[i]], <int>INFINITE)
        return key

    cdef inline int false_goals(self, const word* state) noexcept nogil:
        return self.task.unmet(state, 0) + self.tokens.unmet(state[self.task.words])

    cdef inline uint32_t goals_left(self, const word* state, const Node* node) noexcept nogil:
        """By weight, if the strategy has weights."""
        cdef uint32_t total = node.false_goals
        cdef size_t i
        for i in range(self.weights.size() if self.uses[WEIGHTED_GOALS] else 0):
            total += 0 if has(state, self.task.goals[i]) else self.weights[i] - 1
        return total

    cdef int evaluate(self, const word* state, Node* node, const word* before, const Node* parent) except -1 nogil:
        """Fill in `values` and the node, and return whether it is within the width. `before` is the parent's state."""
        cdef int* values = self.values
        cdef int steps
        if self.uses[COST_NOVELTY]:
            values[COST_NOVELTY] = node.novelty = self.cost_novelty.record(state, node.g, before)
            if 0 < self.width < node.novelty:
                return False
        values[FALSE_GOALS], values[WEIGHTED_GOALS] = node.false_goals, self.goals_left(state, node)
        if self.uses[EPISODE]:
            node.hint = min(node.hint, node.false_goals)
        values[EPISODE] = values[DISTANCE] = node.hint
        if self.uses[FF] or self.uses[PARTIAL_FF] or self.uses[UNREACHABLE_GOALS]:
            self.graph.build(state, False)
            values[UNREACHABLE_GOALS] = self.graph.unreachable
            steps = self.graph.relaxed_plan()
            values[FF] = INFINITE if self.graph.unreachable else steps
            values[PARTIAL_FF] = steps + self.graph.unreachable * self.graph.most_levels
        if self.uses[RELEVANT] or self.uses[REPLANNED_RELEVANT]:
            if parent:
                node.remaining = self.relevance.after_step(parent.remaining, before, state)
            else:
                node.remaining = self.relevance.at_start(state)
            values[RELEVANT] = values[REPLANNED_RELEVANT] = self.relevance.count(node.remaining)
        if self.uses[NOVELTY]:
            node.partition = self.novelty.partition(self.pack(self.partitioned_by))
            if not parent or parent.partition != node.partition:
                before = NULL
            values[NOVELTY] = node.novelty = self.novelty.record(node.partition, state, before)
            values[STALE] = node.novelty > 2
        return True
