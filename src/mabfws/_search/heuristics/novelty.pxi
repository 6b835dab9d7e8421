@cython.final
cdef class Novelty(Heuristic):
    """`w(h1..hn)`: 1, 2, or 3 for more, among the states with the same values of the strategy's `novelty_of`.

    Other agents' tokens count as facts if the strategy says so.
    """

    cdef Heuristics partitioned_by
    cdef NoveltyTable table
    cdef vector[int] partition  # by state
    cdef bint with_tokens, drops_not_novel
    cdef Table token_rows  # the facts seen with a token in a partition
    cdef Table token_pairs
    cdef vector[int] latest_context  # by partition, plus one
    cdef int64_t token_work

    def __init__(self, Evaluator evaluator):
        self.partitioned_by = evaluator.need_all(evaluator.strategy.novelty_of)
        self.with_tokens, self.drops_not_novel = evaluator.strategy.tokens_are_facts, evaluator.strategy.drops_not_novel
        self.table = NoveltyTable(self.task.words, 2, self.task.novelty_mask(0, self.task.words))
        self.token_rows, self.token_pairs = Table(1, self.task.words), Table(2)

    cdef int compute(self, int index, int parent) except -1 nogil:
        cdef const word* state = self.registry.state(index)
        cdef int partition = self.table.partition(packed_values(self.partitioned_by)), novelty
        cdef bint stays = parent != NONE and self.partition[parent] == partition
        remember(self.partition, index, partition)
        novelty = self.table.record(partition, state, self.registry.state(parent) if stays else NULL)
        if self.with_tokens:
            novelty = min(novelty, self.record_tokens(partition, state))
        return DROPPED if self.drops_not_novel and novelty > 2 else novelty

    cdef int record_tokens(self, size_t partition, const word* state) except -1 nogil:
        cdef int agents = self.registry.tokens.agents, me = self.registry.tokens.me, words = self.task.words
        cdef int latest = self.latest_context[partition] if partition < self.latest_context.size() else 0
        cdef const uint32_t* members = self.registry.tokens.members(state[words])
        cdef const uint32_t* before = self.registry.tokens.members(latest - 1) if latest else NULL
        cdef int agent, other, i, index, novelty = 3
        cdef word key[2]
        cdef word* row
        remember(self.latest_context, partition, state[words] + 1)
        for agent in range(agents):
            if agent == me:
                continue
            key[0] = <word>partition << 32 | members[agent]
            index = self.token_rows.intern(key)
            novelty = 1 if self.token_rows.is_new else novelty
            row = self.token_rows.extra(index)
            for i in range(words):
                novelty = min(novelty, 2) if state[i] & ~row[i] & self.task.fact_mask[i] else novelty
                row[i] |= state[i]
            self.token_work += 30 + words
            if before and before[agent] == members[agent]:
                continue
            for other in range(agents):
                if other != agent and other != me:
                    key[0] = <word>partition << 32 | min(members[agent], members[other])
                    key[1] = max(members[agent], members[other])
                    self.token_pairs.intern(key)
                    novelty = min(novelty, 2) if self.token_pairs.is_new else novelty
                    self.token_work += 40
        return novelty

    cdef int64_t work(self) noexcept nogil:
        return self.table.work + self.token_work

    cdef size_t memory(self) noexcept nogil:
        return self.table.memory() + self.token_rows.memory() + self.token_pairs.memory() + 4 * self.partition.size()


HEURISTICS["novelty"] = Novelty
