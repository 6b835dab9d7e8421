@cython.final
cdef class CostNovelty(Heuristic):
    """`w(g)`: novelty in which a set of facts is new if every earlier state that held it had a strictly higher cost.

    It drops the successors that are past the strategy's width. A received state is kept, as in the paper's Algorithm 1.
    An *atom* is a fact, a bit of a value, or another agent's token. A single atom is kept as a pair with itself.
    """

    cdef int width  # 0 if nothing is dropped
    cdef Table pairs  # the extra words are the lowest cost
    cdef vector[int] atoms
    cdef int64_t own_work

    def __init__(self, Evaluator evaluator):
        self.width, self.pairs = evaluator.strategy.width, Table(1, 2)
        self.atoms.resize(self.task.facts + self.registry.tokens.agents)

    cdef int compute(self, int index, int parent) except -1 nogil:
        cdef const word* state = self.registry.state(index)
        cdef const word* before = self.registry.state(parent) if parent != NONE else NULL  # it costs no more
        cdef cost_t g = self.registry.node(index).g
        cdef int facts = list_facts(state, NULL, self.task.words, self.atoms.data()), count = facts, i, j, novelty = 3
        for i in range(self.registry.tokens.agents):
            if i != self.registry.tokens.me:
                self.atoms[count] = self.task.facts + self.registry.tokens.of(i, state)
                count += 1
        for i in range(count):
            if before and (i >= facts or has(before, self.atoms[i])):
                continue
            if self.improves(self.atoms[i], self.atoms[i], g):
                novelty = 1
            for j in range((count if before else i) if self.width != 1 else 0):
                if self.improves(self.atoms[i], self.atoms[j], g):
                    novelty = min(novelty, 2)
        return DROPPED if parent != NONE and 0 < self.width < novelty else novelty

    cdef inline int improves(self, int first, int second, cost_t g) except -1 nogil:
        cdef word key = <word>min(first, second) << 32 | max(first, second)
        cdef int index = self.pairs.intern(&key)
        cdef cost_t* lowest = <cost_t*>self.pairs.extra(index)
        self.own_work += 20
        if self.pairs.is_new or g < lowest[0]:
            lowest[0] = g
            return True
        return False

    cdef int64_t work(self) noexcept nogil:
        return self.own_work

    cdef size_t memory(self) noexcept nogil:
        return self.pairs.memory()


HEURISTICS["cost_novelty"] = CostNovelty
