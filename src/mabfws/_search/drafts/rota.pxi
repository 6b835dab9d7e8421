# Who takes which public step of a plan, in what order, and when.

cdef double BALANCE = 0.01  # what the lesser aim counts for beside the objective


@cython.final
cdef class Rota:
    """The plan's public steps are *items*. Two that conflict over a public fact keep their order for good, so each
    item meets the same public facts whoever takes it. What changes is each agent's *chain* of items.

    A *bundle* is a set of items that one agent must take together, such as loading a parcel and unloading it.
    Each of an agent's units has a chain, and counts as an agent here and in `chain.pxi` and `trader.pxi`.
    """

    cdef int agents, items
    cdef bint for_makespan
    cdef vector[int] side, bundle_of, waits
    cdef Lists later  # by item: those that wait for it
    cdef Lists bundles
    cdef vector[vector[int]] chains  # an item that is in none takes no time
    cdef vector[float] gap, span  # by item: the cost of the private steps before it, and its own
    cdef vector[float] tail  # by agent: of the private steps after its last
    # What `sweep` works out.
    cdef vector[int] order, owner, place, waiting, stack
    cdef vector[double] ready, finish
    cdef double cost
    cdef vector[int] earliest, latest  # and `bound`: by item, the places in one agent's chain that it can take
    cdef int64_t work

    def __init__(self, Ways ways, chains, bint for_makespan):
        """`chains` has every agent's `Chain` message."""
        cdef Lists bundle_lists = Lists()
        cdef vector[int] sides
        cdef int item, i
        self.agents, self.for_makespan = len(chains), for_makespan
        positions = sorted([position for chain in chains for position in chain.positions])
        numbers = {position: item for item, position in enumerate(positions)}
        self.items = len(positions)
        self.side.resize(self.items)
        self.bundle_of = self.side
        self.chains.resize(self.agents)
        bundles, gaps, spans = {}, [0.0] * self.items, [0.0] * self.items
        for agent, chain in enumerate(chains):
            if not len(chain.positions) == len(chain.bundles) == len(chain.gaps) == len(chain.spans):
                raise MalformedError("a chain with lists of different lengths")
            sides = ways.outlook.sides.read(chain.sides, len(chain.positions))
            for i, (position, bundle) in enumerate(zip(chain.positions, chain.bundles)):
                item = numbers[position]
                self.chains[agent].push_back(item)
                self.side[item], self.bundle_of[item] = sides[i], bundles.setdefault((agent, bundle), len(bundles))
                gaps[item], spans[item] = chain.gaps[i], chain.spans[i]
        for item in range(self.items):
            bundle_lists.add_list([self.bundle_of[item]])
        self.bundles = bundle_lists.inverted(len(bundles))
        self.find_conflicts(ways.outlook.sides)
        self.load(*self.dump()[:2], gaps, spans, [chain.tail for chain in chains])

    cdef int find_conflicts(self, Sides sides) except -1:
        cdef vector[int] writer = vector[int](sides.facts, NONE)
        cdef vector[vector[int]] readers = vector[vector[int]](sides.facts)
        cdef Lists earlier = Lists(), lists
        cdef int item, side, i, fact, reader
        for item in range(self.items):
            side = self.side[item]
            for lists in (sides.needs, sides.needs_false, sides.tested, sides.adds, sides.deletes, sides.changed):
                for i in range(lists.size(side)):
                    fact = lists.at(side)[i]
                    earlier.append(writer[fact] if writer[fact] != item else NONE)
                    if lists is sides.needs or lists is sides.needs_false or lists is sides.tested:
                        readers[fact].push_back(item)
                        continue
                    for reader in readers[fact]:
                        earlier.append(reader if reader != item else NONE)
                    readers[fact].clear()
                    writer[fact] = item
            earlier.close()
            self.waits.push_back(earlier.size(item))
        self.later = earlier.inverted(self.items)
        return 0

    def dump(self):
        """The chains' lengths and items; the gaps, spans and tails."""
        cdef vector[int] lengths, items
        cdef int agent
        for agent in range(self.agents):
            lengths.push_back(self.chains[agent].size())
            items.insert(items.end(), self.chains[agent].begin(), self.chains[agent].end())
        return lengths, items, self.gap, self.span, self.tail

    def load(self, vector[uint32_t] lengths, vector[uint32_t] items, vector[float] gaps, vector[float] spans, vector[float] tails):
        cdef vector[uint8_t] is_taken = vector[uint8_t](self.items)
        cdef size_t at = 0, agent
        cdef float time
        if not lengths.size() == tails.size() == self.chains.size() or not gaps.size() == spans.size() == self.side.size():
            raise MalformedError("a rota of another plan")
        self.gap, self.span, self.tail = gaps, spans, tails
        gaps.insert(gaps.end(), spans.begin(), spans.end())
        gaps.insert(gaps.end(), tails.begin(), tails.end())
        for time in gaps:
            if not 0 <= time < INFINITY:
                raise MalformedError("an impossible cost")
        for agent in range(self.chains.size()):
            self.chains[agent].clear()
            while self.chains[agent].size() < lengths[agent]:
                if at == items.size() or items[at] >= is_taken.size() or is_taken[items[at]]:
                    raise MalformedError("a rota with a step twice, or one that does not exist")
                is_taken[items[at]] = True
                self.chains[agent].push_back(items[at])
                at += 1
        if not self.sweep():
            raise MalformedError("a rota in which steps wait for each other")

    cdef int take_out(self, int agent, vector[int]& bundles) except -1:
        cdef size_t kept = 0
        cdef int item, bundle
        cdef bint stays
        for item in self.chains[agent]:
            stays = True
            for bundle in bundles:
                stays &= self.bundle_of[item] != bundle
            self.chains[agent][kept] = item
            kept += stays
        self.chains[agent].resize(kept)
        return 0

    cdef inline int following(self, int item) noexcept:
        if self.owner[item] == NONE or <size_t>self.place[item] + 1 == self.chains[self.owner[item]].size():
            return NONE
        return self.chains[self.owner[item]][self.place[item] + 1]

    cdef inline int release(self, int item) except -1:
        self.waiting[item] -= 1
        if not self.waiting[item]:
            self.stack.push_back(item)
        return 0

    cdef int sweep(self) except -1:
        """Order and time the items, and return whether they can all run. The order stays with an agent while it can."""
        cdef int agent, item, i
        cdef double end
        self.waiting, self.cost = self.waits, 0
        self.owner.assign(self.items, NONE)
        self.place.resize(self.items)
        self.ready.assign(self.items, 0)
        self.finish.assign(self.agents, 0)
        self.order.clear()
        for agent in range(self.agents):
            for i in range(<int>self.chains[agent].size()):
                item = self.chains[agent][i]
                self.owner[item], self.place[item] = agent, i
                self.waiting[item] += i > 0
        for item in reversed(range(self.items)):
            if not self.waiting[item]:
                self.stack.push_back(item)
        while not self.stack.empty():
            item = self.stack.back()
            self.stack.pop_back()
            self.order.push_back(item)
            agent, end = self.owner[item], self.ready[item]
            if agent != NONE:
                end = self.finish[agent] = max(end, self.finish[agent] + self.gap[item]) + self.span[item]
                self.cost += self.gap[item] + self.span[item]
            for i in range(self.later.size(item)):
                self.ready[self.later.at(item)[i]] = max(self.ready[self.later.at(item)[i]], end)
                self.release(self.later.at(item)[i])
            if self.following(item) != NONE:
                self.release(self.following(item))
        for agent in range(self.agents):
            self.finish[agent] += self.tail[agent]
            self.cost += self.tail[agent]
        self.work += 14 * self.items + 4 * self.later.items.size()
        return self.order.size() == <size_t>self.items

    cdef int bound(self, int agent) except -1:
        """After a sweep. An item must come after all of the chain that it waits for, and before all that wait for it."""
        cdef int item, i, other, step
        self.earliest.assign(self.items, 0)
        self.latest.assign(self.items, self.chains[agent].size())
        for item in self.order:
            if self.owner[item] == agent:
                self.earliest[item] = self.place[item] + 1
            for i in range(self.later.size(item) + 1):
                other = self.later.at(item)[i] if i < self.later.size(item) else self.following(item)
                if other != NONE:
                    self.earliest[other] = max(self.earliest[other], self.earliest[item])
        for step in reversed(range(<int>self.order.size())):
            item = self.order[step]
            if self.owner[item] == agent:
                self.latest[item] = self.place[item]
            for i in range(self.later.size(item) + 1):
                other = self.later.at(item)[i] if i < self.later.size(item) else self.following(item)
                if other != NONE:
                    self.latest[item] = min(self.latest[item], self.latest[other])
        self.work += 12 * self.items + 4 * self.later.items.size()
        return 0

    cdef double score_of(self, double cost, vector[double]& finish) noexcept:
        """The last agent's end would hide every gain of the others, so a high power's mean stands in for it."""
        cdef double last = 1e-30, total = 0, end, share
        for end in finish:
            last = max(last, end)
        for end in finish:
            share = (end / last) * (end / last)
            share *= share
            total += share * share * share
        last *= (total / self.agents) ** (1.0 / 12) * self.agents
        return last + BALANCE * cost if self.for_makespan else cost + BALANCE * last

    cdef inline double score(self) noexcept:
        return self.score_of(self.cost, self.finish)

    @property
    def value(self):
        """Of the objective itself."""
        return max(self.finish) if self.for_makespan else self.cost

    @property
    def size(self):
        return self.bundles.count()

    def fair_copy(self, Ways ways):
        """The actors and sides of the items, in an order in which they can run."""
        cdef vector[uint32_t] sides
        cdef int item
        if not self.sweep() or <int>NONE in list(self.owner):
            raise MalformedError("a rota with a step that nobody takes")
        for item in self.order:
            ways.outlook.sides.write(self.side[item], sides)
        return [self.owner[item] for item in self.order], sides
