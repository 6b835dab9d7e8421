# Allocating to agents the facts that a joint relaxed plan needs.

cdef double FAIR_LOAD = 1.1  # of the mean; beyond it, an agent's load counts against it for further goals
cdef double OVERLOAD = 0.3


@cython.final
cdef class Allocation:
    """The asking agent's side: who is to supply each public fact.

    That is the nearest or, where distances are not told, one that reached it in the earliest round. A hash of the agent
    and the fact breaks ties, so that the work is spread.
    """

    cdef int facts, round
    cdef bint shares_distances
    cdef word salt
    cdef vector[float] best
    cdef vector[int] supplier
    cdef vector[uint8_t] is_asked, is_unwanted
    cdef FactUpdates changed
    cdef vector[vector[word]] reads
    cdef vector[uint32_t] goals  # those that are unmet
    cdef vector[int] place  # by fact: among the goals, or NONE
    cdef vector[float] bids  # by goal and agent
    cdef vector[vector[uint32_t]] assignments  # by agent
    cdef vector[uint32_t] unwanted  # facts that somebody needs false; whoever can, deletes them
    cdef readonly bint has_unsupplied  # of a fact that nobody can supply

    def __init__(self, Task task, reads, goals, word salt, bint shares_distances):
        self.facts, self.salt, self.shares_distances = task.public_facts, salt, shares_distances
        self.best.assign(self.facts, INFINITY)
        self.supplier.assign(self.facts, NONE)
        self.is_asked.resize(self.facts)
        self.is_unwanted, self.changed = self.is_asked, FactUpdates(self.facts)
        for facts in reads:
            self.reads.push_back(packed(facts, task.public_words))
        self.assignments.resize(self.reads.size())
        self.goals = goals
        self.place.assign(self.facts, NONE)
        for place, goal in enumerate(goals):
            self.place[goal] = place
        self.bids.assign(self.goals.size() * self.reads.size(), INFINITY)

    cdef inline word tie_break(self, int agent, int fact) noexcept:
        return mix(mix(self.salt + 1 + agent) + fact)

    def receive(self, int agent, bytes facts, bytes distances):
        cdef vector[uint32_t] offered = read_facts(facts, self.facts)
        cdef vector[float] lengths = read_distances(distances, offered.size() if self.shares_distances else 0)
        cdef float distance
        cdef int fact
        cdef size_t i
        for i in range(offered.size()):
            fact, distance = offered[i], lengths[i] if self.shares_distances else self.round
            if self.place[fact] != NONE:
                self.bids[self.place[fact] * self.reads.size() + agent] = distance
            if distance > self.best[fact] or (distance == self.best[fact] and not self.changed.is_updated[fact]):
                continue
            if distance == self.best[fact] and self.tie_break(agent, fact) > self.tie_break(self.supplier[fact], fact):
                continue
            self.best[fact], self.supplier[fact] = distance, agent
            self.changed.add(fact)

    def end_round(self):
        """For each agent, the facts that it reads and that others can newly supply, and their distances."""
        cdef vector[uint32_t] changed = self.changed.take(), facts
        cdef vector[float] lengths
        cdef size_t agent
        updates = []
        for agent in range(self.reads.size()):
            facts.clear()
            lengths.clear()
            for fact in changed:
                if self.supplier[fact] != <int>agent and has(self.reads[agent].data(), fact):
                    facts.push_back(fact)
                    lengths.push_back(self.best[fact])
            updates.append((write_facts(facts), write_distances(lengths) if self.shares_distances else b""))
        self.round += 1
        return updates

    def want_goals(self):
        if self.shares_distances:
            self.balance()
        self.want(write_facts(self.goals), b"")

    cdef int balance(self) except -1:
        """Give a goal to an agent that is farther from it, if the nearest has much more than its share already."""
        cdef size_t agents = self.reads.size(), agent, place
        cdef vector[double] load = vector[double](agents)
        cdef double fair = 0, least, bid
        bidders = {place % agents for place in range(self.bids.size()) if self.bids[place] < INFINITY}
        for fact in self.goals:
            fair += FAIR_LOAD * self.best[fact] / len(bidders) if bidders else 0
        for place in range(self.goals.size()):
            least = INFINITY
            for agent in range(agents):
                bid = self.bids[place * agents + agent] + OVERLOAD * max(load[agent] - fair, 0)
                if bid < least or (
                    bid == least < INFINITY
                    and self.tie_break(agent, place) < self.tie_break(self.supplier[self.goals[place]], place)
                ):
                    least, self.supplier[self.goals[place]] = bid, agent
            if least < INFINITY:
                load[self.supplier[self.goals[place]]] += self.best[self.goals[place]]
        return 0

    def want(self, bytes facts, bytes false_facts):
        for fact in read_facts(false_facts, self.facts):
            if not self.is_unwanted[fact]:
                self.is_unwanted[fact] = True
                self.unwanted.push_back(fact)
        for fact in read_facts(facts, self.facts):
            self.has_unsupplied |= self.supplier[fact] == NONE
            if self.supplier[fact] != NONE and not self.is_asked[fact]:
                self.is_asked[fact] = True
                self.assignments[self.supplier[fact]].push_back(fact)

    def take_assignments(self):
        """For each agent, the facts that have been wanted of it since the last call; and those wanted false."""
        cdef size_t agent
        assignments = []
        for agent in range(self.assignments.size()):
            assignments.append(write_facts(self.assignments[agent]))
            self.assignments[agent].clear()
        unwanted = write_facts(self.unwanted)
        self.unwanted.clear()
        return assignments, unwanted
