# The joint relaxed plan that assigns subgoals. `fact_updates.pxd` describes its lists on the wire.
#
# `JointRelaxedPlan` only counts steps, for many states at once, and takes whatever reached a fact first. This is for one
# state, takes the cheapest supporter, and lets an operator that it has chosen stand in for others.

cdef enum:  # in place of an own operator, as what supports a fact
    GIVEN = -1
    FROM_PEER = -2  # a peer can supply it
    ASSUMED = -3  # the negation of a public fact, which some peer may delete
    DECLARED = -4  # a black box has declared it, whether or not it showed a path there when it was asked

cdef double UNKNOWN_DISTANCE = 1000  # a hand-over whose distance is not told, and what is assumed


@cython.final
cdef class AdditiveRelaxation:
    """One agent's side: each fact's distance from a state, with deletes ignored and its conditions' distances added up.

    Where distances are not told, a fact keeps the supporter of the round in which it was first reached, so that no two
    agents wait for each other.
    """

    cdef ActionIndex action_index
    cdef Relaxation relaxed
    cdef Task task
    cdef SubgoalQueue queue
    cdef BlackBoxProbe probe  # if it is a black box
    cdef bint shares_distances
    cdef double unit  # this agent's mean cost, in which it counts
    # by fact; `covered`: the distance of the nearest chosen operator that adds it
    cdef vector[double] distance, covered
    cdef vector[int] supporter, unsatisfied
    cdef vector[int] offered  # by fact: its supporter when it was last offered to others
    cdef vector[uint8_t] is_counted, is_final, is_chosen
    cdef vector[word] state, of_interest
    cdef priority_queue[pair[double, int]] open
    cdef FactUpdates updates
    cdef priority_queue[pair[Entry, double]] needs
    cdef int rounds
    cdef readonly int64_t work

    def __init__(self, SubgoalQueue queue, int index, of_interest, bint shares_distances):
        """It starts the queue anew. Only the facts `of_interest` to others are offered."""
        cdef Task task = queue.task
        cdef int fact, op
        self.queue, self.action_index = queue, queue.action_index
        self.relaxed, self.task = queue.action_index.relaxed, task
        self.shares_distances, self.unit = shares_distances, 1 if task.is_black_box else <double>task.mean_cost / 1e18
        self.of_interest, self.unsatisfied = packed(of_interest, task.words), self.relaxed.precondition_count
        self.state.assign(queue.registry.state(queue.registry.checked_id(index)), queue.registry.state(index) + task.words)
        self.distance.assign(task.facts, INFINITY)
        self.covered = self.distance
        self.supporter.assign(task.facts, GIVEN)
        self.offered = self.supporter
        self.is_counted.resize(task.facts)
        self.is_final, self.updates = self.is_counted, FactUpdates(task.facts)
        self.is_chosen.resize(self.unsatisfied.size())
        self.work = 4 * task.facts + self.unsatisfied.size()
        queue.clear()
        for fact in range(task.facts):
            if has(self.state.data(), fact):
                self.reach(fact, 0, GIVEN)
        if task.is_black_box:
            self.probe = BlackBoxProbe(queue, index)
        for fact in self.relaxed.public_negations:
            self.reach(fact, UNKNOWN_DISTANCE, ASSUMED)
        for op in self.relaxed.unconditional:
            self.fire(op)

    cdef inline int reach(self, int fact, double distance, int supporter) except -1:
        if distance >= self.distance[fact] * (1 - 1e-6) or self.is_final[fact]:
            return 0
        self.distance[fact], self.supporter[fact] = distance, supporter
        self.open.push(pair[double, int](-distance, -fact))
        if (supporter >= 0 or supporter == DECLARED) and has(self.of_interest.data(), fact):
            self.updates.add(fact)
        return 0

    cdef int reach_declared(self, vector[uint32_t]& received) except -1:
        """Where distances are not told, a declared fact would pass for one with a path, so it counts only in doubt."""
        cdef vector[uint32_t] reachable  # and not merely declared
        cdef double distance
        cdef int fact, need
        for fact in received:
            if self.distance[fact] < UNKNOWN_DISTANCE * UNKNOWN_DISTANCE:
                reachable.push_back(fact)
        for fact in self.probe.ask(reachable):
            distance = self.probe.weight[fact]
            for need in self.probe.needs[fact]:
                distance += self.distance[need]
            if not has(self.queue.failed.data(), fact):
                self.reach(fact, min(distance, UNKNOWN_DISTANCE * UNKNOWN_DISTANCE), DECLARED)
        for fact in range(self.task.facts):
            if has(self.task.black_box_adds.data(), fact):
                if self.shares_distances or self.probe.is_truncated or self.probe.weight[fact] < INFINITY:
                    self.reach(fact, UNKNOWN_DISTANCE * UNKNOWN_DISTANCE * (1 + has(self.queue.failed.data(), fact)), DECLARED)
        return 0

    cdef inline double distance_of(self, int op) noexcept:
        cdef double total = self.action_index.weight[op - self.action_index.first_step] if self.relaxed.is_step[op] else 0
        cdef int i
        for i in range(self.relaxed.pre.size(op)):
            total += self.distance[self.relaxed.pre.at(op)[i]]
        return min(total, 1e24)

    cdef inline int fire(self, int op) except -1:
        cdef double distance = self.distance_of(op)
        cdef int i
        for i in range(self.relaxed.add.size(op)):
            self.reach(self.relaxed.add.at(op)[i], distance, op)
        return 0

    def grow(self, bytes facts, bytes distances):
        """Take in what peers can supply. Return what this agent can now supply, or from nearer, and the distances."""
        cdef vector[uint32_t] received = read_facts(facts, self.task.public_facts)
        cdef vector[float] lengths = read_distances(distances, received.size() if self.shares_distances else 0)
        cdef int fact, op
        cdef size_t i
        for i in range(received.size()):
            self.reach(received[i], lengths[i] / self.unit if self.shares_distances else UNKNOWN_DISTANCE * self.rounds, FROM_PEER)
        if self.probe is not None:
            self.reach_declared(received)
        while not self.open.empty():
            distance, fact = -self.open.top().first, -self.open.top().second
            self.open.pop()
            if distance > self.distance[fact]:
                continue
            for i in range(<size_t>self.relaxed.precondition_of.size(fact)):
                op = self.relaxed.precondition_of.at(fact)[i]
                self.unsatisfied[op] -= not self.is_counted[fact]
                if not self.unsatisfied[op]:
                    self.fire(op)
            self.is_counted[fact] = True
            self.work += 60 + 12 * self.relaxed.precondition_of.size(fact)
        if not self.shares_distances:
            self.is_final = self.is_counted
        self.rounds += 1
        return self.take_updates()

    cdef tuple take_updates(self):
        cdef vector[uint32_t] facts
        cdef vector[float] lengths
        for fact in self.updates.take():
            if self.supporter[fact] != FROM_PEER:
                facts.push_back(fact)
                self.offered[fact] = self.supporter[fact]
                lengths.push_back(min(max(self.distance[fact] * self.unit, 1e-30), 1e30))
        return write_facts(facts), write_distances(lengths) if self.shares_distances else b""

    def supply(self, bytes facts, bytes false_facts, bint own_goals):
        """Take on the subgoals that make these public facts true, or false, and that meet its private goals.

        Return the public facts that this needs true, and false.
        """
        cdef vector[uint32_t] true_needs, false_needs
        cdef int fact
        for fact in read_facts(facts, self.task.public_facts):
            if self.supporter[fact] == FROM_PEER and self.offered[fact] != GIVEN:  # the nearer one has enough to do
                self.supporter[fact] = self.offered[fact]
            self.need(fact, INFINITY)
        for fact in read_facts(false_facts, self.task.public_facts):
            self.delete(fact)
        if own_goals and self.queue.has_been_stuck and not self.shares_distances:  # nobody may say what it needs false
            for fact in self.action_index.obstacles:
                self.delete(fact)
        for place in range(self.task.goals.size() if own_goals else 0):
            fact = self.task.goals[place]
            if fact >= self.task.public_facts and not has(self.state.data(), fact):
                self.need(fact, INFINITY)
                if not has(self.action_index.public_only.data(), fact):
                    self.queue.add(NONE, fact)
        while not self.needs.empty():  # the farthest first: what is done for those may serve the nearer ones
            fact, within = self.needs.top().first.second, self.needs.top().second
            self.needs.pop()
            if self.is_settled(fact, within):
                continue
            self.covered[fact] = 0
            if self.supporter[fact] >= 0:
                self.choose(self.supporter[fact], fact if has(self.action_index.public_only.data(), fact) else NO_TARGET)
            elif self.supporter[fact] == FROM_PEER:
                true_needs.push_back(fact)
            elif self.supporter[fact] == ASSUMED:
                false_needs.push_back(self.task.inputs.at(fact - 64 * self.task.own_words)[0])
            elif self.supporter[fact] == DECLARED:
                if fact < self.task.public_facts:
                    self.queue.add(NONE, fact)
                for need in self.probe.needs[fact]:
                    self.need(need, INFINITY)
        return write_facts(true_needs), write_facts(false_needs)

    cdef inline bint is_settled(self, int fact, double within) noexcept:
        return has(self.state.data(), fact) or self.covered[fact] < within

    cdef int need(self, int fact, double within) except -1:
        """An operator that has been chosen already will do, if it is nearer than `within`."""
        cdef word rank
        if not self.is_settled(fact, within):
            memcpy(&rank, &self.distance[fact], 8)
            self.needs.push(pair[Entry, double](Entry(rank, fact), within))
        return 0

    cdef int delete(self, int fact) except -1:
        cdef int best = NONE, op, i
        for i in range(self.action_index.deleters.size(fact) if has(self.state.data(), fact) else 0):
            op = self.action_index.first_step + self.action_index.deleters.at(fact)[i]
            if not self.unsatisfied[op] and not self.relaxed.add.holds(op, fact):
                best = op if best == NONE or self.distance_of(op) < self.distance_of(best) else best
        return 0 if best == NONE else self.choose(best, ~fact)

    cdef int choose(self, int op, int target) except -1:
        cdef double distance = self.distance_of(op)
        cdef int i
        if self.is_chosen[op]:
            return 0
        self.is_chosen[op] = True
        self.work += 200
        if self.relaxed.is_step[op] and self.action_index.signature[op - self.action_index.first_step] != NONE:
            self.queue.add(op, target)
        for i in range(self.relaxed.add.size(op)):
            self.covered[self.relaxed.add.at(op)[i]] = min(self.covered[self.relaxed.add.at(op)[i]], distance)
        for i in range(self.relaxed.pre.size(op)):
            self.need(self.relaxed.pre.at(op)[i], distance)
        return 0
