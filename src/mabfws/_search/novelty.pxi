# Novelty: the size of the smallest set of facts that is true for the first time. 3 stands for "more than 2".

@cython.final
cdef class Novelty:
    """`w(h1..hn)`, among the states that have the same values: a *partition*.

    Each partition has a row of the facts seen, and for each fact a row of the facts seen with it, made on first use.
    A pair counts as seen if either fact's row has it. So a state needs only the rows of the facts in which it differs
    from any one earlier state of its partition: its parent if that is in it, or else the partition's latest.
    """

    cdef int words, levels
    cdef Tokens tokens  # None where tokens do not count as facts
    cdef bint with_tokens
    cdef Table partitions  # extra: the facts seen, the latest state, and for each fact its row's number plus one
    cdef Table rows  # keyed by partition and fact; used for its arena
    cdef Table token_rows  # the facts seen with a token in a partition
    cdef Table token_pairs
    cdef vector[int] facts
    cdef int64_t work

    def __init__(self, int words, Tokens tokens, int levels=2):
        """Only the first `words` words of a state count. With `levels` of 1, pairs are not kept."""
        self.words, self.tokens, self.with_tokens, self.levels = words, tokens, tokens is not None, levels
        self.partitions = Table(1, 2 * words + 1 + (32 * words if levels > 1 else 0))
        self.rows, self.token_rows, self.token_pairs = Table(1, words), Table(1, words), Table(2)
        self.facts.resize(64 * words)

    cdef size_t memory(self) noexcept nogil:
        return self.partitions.memory() + self.rows.memory() + self.token_rows.memory() + self.token_pairs.memory()

    cdef inline int partition(self, word values) except -1 nogil:
        return self.partitions.intern(&values)

    cdef int record(self, int partition, const word* state, const word* earlier) except -1 nogil:
        """Return the state's novelty and remember it. `earlier` is NULL or a state recorded in this partition."""
        cdef word* seen = self.partitions.extra(partition)
        cdef word* latest = seen + self.words  # with its context plus one, which is zero before the first state
        cdef int count, i, novelty = 3 if latest[self.words] else 1
        count = list_facts(state, earlier if earlier else latest, self.words, self.facts.data())
        for i in range(count):
            if not has(seen, self.facts[i]):
                put(seen, self.facts[i])
                novelty = 1
            if self.levels > 1 and self.record_pairs(partition, self.facts[i], state, novelty == 3):
                novelty = 2
        if self.with_tokens:
            novelty = min(novelty, self.record_tokens(partition, state, latest[self.words]))
        memcpy(latest, state, 8 * self.words)
        latest[self.words] = 1 + state[self.words] if self.with_tokens else 1
        self.work += 30 + (count + 2) * (8 + self.words)
        return novelty

    cdef inline int record_pairs(self, int partition, int fact, const word* state, bint look) except -1 nogil:
        """Add the state to a fact's row. With `look`, return whether that makes a new pair."""
        cdef uint32_t* row_of = <uint32_t*>(self.partitions.extra(partition) + 2 * self.words + 1)
        cdef word key, rest
        cdef word* row
        cdef int i, other
        cdef bint found = False
        if not row_of[fact]:
            key = <word>partition << 32 | fact
            row_of[fact] = 1 + self.rows.intern(&key)
        row = self.rows.extra(row_of[fact] - 1)
        for i in range(self.words if look else 0):
            rest = state[i] & ~row[i]
            while rest and not found:
                other = i * 64 + lowest_bit(rest)
                found = not row_of[other] or not has(self.rows.extra(row_of[other] - 1), fact)
                rest &= rest - 1
        for i in range(self.words):
            row[i] |= state[i]
        return found

    cdef int record_tokens(self, int partition, const word* state, word latest) except -1 nogil:
        cdef const uint32_t* members = self.tokens.members(state[self.words])
        cdef const uint32_t* before = self.tokens.members(latest - 1) if latest else NULL
        cdef int agent, other, i, index, novelty = 3
        cdef word key[2]
        cdef word* row
        for agent in range(self.tokens.agents):
            if agent == self.tokens.me:
                continue
            key[0] = <word>partition << 32 | members[agent]
            index = self.token_rows.intern(key)
            novelty = 1 if self.token_rows.fresh else novelty
            row = self.token_rows.extra(index)
            for i in range(self.words):
                novelty = min(novelty, 2) if state[i] & ~row[i] else novelty
                row[i] |= state[i]
            self.work += 30 + self.words
            if before and before[agent] == members[agent]:
                continue
            for other in range(self.tokens.agents):
                if other != agent and other != self.tokens.me:
                    key[0] = <word>partition << 32 | min(members[agent], members[other])
                    key[1] = max(members[agent], members[other])
                    self.token_pairs.intern(key)
                    novelty = min(novelty, 2) if self.token_pairs.fresh else novelty
                    self.work += 40
        return novelty


@cython.final
cdef class CostNovelty:
    """`w(g)`: a set of facts is new if every earlier state that held it had a strictly higher cost.

    An *atom* is a fact, or another agent's token. A single atom is kept as a pair with itself.
    """

    cdef Tokens tokens
    cdef int words, levels
    cdef Table pairs  # the extra word is the lowest cost
    cdef vector[int] atoms
    cdef int64_t work

    def __init__(self, Tokens tokens, int levels):
        self.tokens, self.words, self.levels = tokens, tokens.task.words, levels
        self.pairs = Table(1, 1)
        self.atoms.resize(64 * self.words + tokens.agents)

    cdef int record(self, const word* state, double g, const word* parent) except -1 nogil:
        """Return the state's novelty and remember it. `parent` is NULL, or was recorded and costs no more."""
        cdef int facts = list_facts(state, NULL, self.words, self.atoms.data()), count = facts, i, j, novelty = 3
        for i in range(self.tokens.agents):
            if i != self.tokens.me:
                self.atoms[count] = 64 * self.words + self.tokens.members(state[self.words])[i]
                count += 1
        for i in range(count):
            if parent and (i >= facts or has(parent, self.atoms[i])):
                continue
            if self.improves(self.atoms[i], self.atoms[i], g):
                novelty = 1
            for j in range((count if parent else i) if self.levels > 1 else 0):
                if self.improves(self.atoms[i], self.atoms[j], g):
                    novelty = min(novelty, 2)
        return novelty

    cdef inline int improves(self, int first, int second, double g) except -1 nogil:
        cdef word key = <word>min(first, second) << 32 | max(first, second)
        cdef int index = self.pairs.intern(&key)
        cdef double* lowest = <double*>self.pairs.extra(index)
        self.work += 20
        if self.pairs.fresh or is_cheaper(g, lowest[0]):
            lowest[0] = g
            return True
        return False


cdef inline bint is_cheaper(double cost, double than) noexcept nogil:
    """Sums of the same costs in another order differ by rounding; that is not an improvement."""
    return cost < than * (1 - 1e-12)
