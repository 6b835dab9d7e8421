# Making a rota better: an agent reorders its own chain, and swaps bundles with another.

cdef enum:
    LONGEST_CUT = 6  # neighbouring items taken out together
    MOST_CHOICES = 11  # of what to give, and of what to take, in one list of offers


@cython.final
cdef class Trader:
    """A change is kept unless it makes the score worse by more than a random *slack*, whose mean is the `heat`."""

    cdef Rota rota
    cdef Ways ways
    cdef Chain chain
    cdef int me
    cdef public double heat
    cdef readonly bytes able  # a bit for each bundle that this agent has the actions for
    cdef readonly int64_t tried, changes

    def __init__(self, Rota rota, Ways ways, int me, word seed):
        cdef vector[word] able = vector[word](words_for(rota.bundles.count()))
        cdef int bundle, item
        self.rota, self.ways, self.me, self.chain = rota, ways, me, Chain(rota, ways, me, seed)
        for bundle in range(rota.bundles.count()):
            put(able.data(), bundle)
        for item in range(rota.items):
            if not ways.can_show(rota.side[item]):
                drop(able.data(), rota.bundle_of[item])
        self.able = (<char*>able.data())[:8 * able.size()] if able.size() else b""

    cdef inline int64_t spent(self) noexcept:
        return self.rota.work + self.ways.work()

    @property
    def work(self):
        return self.spent()

    @property
    def score(self):
        return self.rota.score()

    def draw_slack(self):
        return -self.heat * log(1 - self.chain.random())

    cdef int add_cut(self, int agent, int length, vector[int]& bundles) except -1:
        """Add the bundles of some neighbouring items of a chain, each at a random place in the list."""
        cdef int size = self.rota.chains[agent].size(), first = self.chain.below(size + length - 1) - length + 1, i, bundle
        for i in range(max(first, 0), min(first + length, size)):
            bundle = self.rota.bundle_of[self.rota.chains[agent][i]]
            if find(bundles.begin(), bundles.end(), bundle) == bundles.end():
                bundles.insert(bundles.begin() + self.chain.below(bundles.size() + 1), bundle)
        return 0

    def reorder(self, int64_t budget):
        """Take a few own bundles out and put them in again, over and over."""
        cdef int64_t until = self.spent() + budget
        cdef vector[int] before, bundles
        cdef double score = self.rota.score(), blink
        cdef int rounds = 2 * self.rota.chains[self.me].size(), cut
        self.ways.trim()
        while rounds and self.spent() < until:
            before, rounds = self.rota.chains[self.me], rounds - 1
            bundles.clear()
            for cut in range(1 + self.chain.below(2)):
                self.add_cut(self.me, 1 + self.chain.below(LONGEST_CUT), bundles)
            # The cheapest place need not be the one that keeps others waiting least.
            blink = 0.4 if self.rota.for_makespan and self.chain.below(2) else 0.02
            self.rota.take_out(self.me, bundles)
            self.tried += 1
            if self.chain.put_in(bundles, blink) and self.rota.sweep() and self.rota.score() <= score + self.draw_slack():
                self.changes += self.rota.score() != score
                score = self.rota.score()
            else:
                self.rota.chains[self.me] = before
        self.chain.price()
        self.rota.sweep()

    cdef list choices(self, int holder, bytes able):
        """Nothing, and some small sets of a chain's bundles that both agents are able to take."""
        cdef vector[int] bundles
        cdef int bundle, attempt
        found = {(): None}
        for attempt in range(3 * <int>self.rota.chains[holder].size()):
            bundles.clear()
            self.add_cut(holder, 1 + self.chain.below(3), bundles)
            found[tuple(sorted([bundle for bundle in bundles if able[bundle // 8] & self.able[bundle // 8] & 1 << bundle % 8]))] = None
            if len(found) == MOST_CHOICES:
                break
        return list(found)

    cdef double try_swap(self, int other, vector[int] gives, vector[int] takes) except? -1:
        """Make a swap, leaving what this agent gives in no chain. Return its chain's new cost."""
        self.tried += 1
        self.rota.take_out(self.me, gives)
        self.rota.take_out(other, takes)
        return self.chain.cost if self.chain.put_in(takes, 0) else INFINITY

    cdef double cost_of_swap(self, int other, vector[int] gives, vector[int] takes) except? -1:
        """`try_swap`, but it puts both chains back, and the times of their items. The rota is not swept."""
        cdef vector[int] own = self.rota.chains[self.me], theirs = self.rota.chains[other]
        cdef vector[float] gap = self.rota.gap, span = self.rota.span, tail = self.rota.tail
        cdef double cost = self.try_swap(other, gives, takes)
        self.rota.chains[self.me], self.rota.chains[other] = own, theirs
        self.rota.gap.swap(gap)
        self.rota.span.swap(span)
        self.rota.tail.swap(tail)
        return cost

    def offers(self, int partner, bytes able, int64_t budget):
        """Swaps that this agent could make: what it gives, what it takes, and how much more that costs it."""
        cdef int64_t until = self.spent() + budget
        cdef double before, after
        if len(able) != len(self.able):
            raise MalformedError("a list of other bundles")
        self.chain.price()
        before, offers, takable = self.chain.cost, [], self.choices(partner, able)
        swaps = [(gives, takes) for gives in self.choices(self.me, able) for takes in takable][1:]
        while swaps and self.spent() < until:
            gives, takes = swaps.pop(self.chain.below(len(swaps)))
            after = self.cost_of_swap(partner, gives, takes)
            if after < INFINITY:
                offers.append((gives, takes, after - before))
        self.rota.sweep()
        return sorted(offers)

    cdef int require_held(self, bundles, int holder) except -1:
        for bundle in bundles:
            if bundle >= self.rota.bundles.count() or self.rota.owner[self.rota.bundles.at(bundle)[0]] != holder:
                raise MalformedError("a swap of steps that the agent does not have")
        if len(set(bundles)) < len(bundles):
            raise MalformedError("a swap with a step twice")
        return 0

    def answer(self, int asker, offers, double slack):
        """Make this agent's half of the best offer, unless even that is worse by over `slack`. Return its number."""
        cdef vector[double] finish = self.rota.finish, changed
        cdef double cost = self.rota.cost, least = self.rota.score() + slack, before, more, score
        for gives, takes, _ in offers:
            self.require_held(gives, asker)
            self.require_held(takes, self.me)
        self.ways.trim()
        self.chain.price()
        before, best = self.chain.cost, None
        for number, (gives, takes, dearer) in enumerate(offers):
            changed = finish
            changed[asker] = max(changed[asker] + dearer, 0)
            for taken in ((), gives):  # the first is quick, and a lower bound
                more = self.cost_of_swap(asker, takes, taken) - before
                changed[self.me] = max(finish[self.me] + more, 0)
                score = self.rota.score_of(cost + dearer + more, changed) if more < INFINITY else INFINITY
                if least <= score < INFINITY:
                    break
            if score < least:
                least, best = score, number
        if best is not None:
            self.try_swap(asker, offers[best][1], offers[best][0])
        return best

    def conclude(self, takes):
        """The asker's half, on the rota that came with the answer. Return whether all can then run."""
        self.require_held(takes, NONE)
        self.changes += 1
        return self.chain.put_in(takes, 0) and self.rota.sweep()
