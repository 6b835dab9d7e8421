@cython.final
cdef class StateExchange:
    def __init__(
        self, StateRegistry registry, *,
        bint costs=False, bint hints=False, bint filters=False, bint by_sender=False, reads=(), adds=(),
    ):
        """`costs` and `hints` say what travels with a state.

        If it `filters`, a state whose public facts are not novel is withheld. With `reads`, so is one from the peers
        that read nothing that its last step changed, unless by `adds` they add a precondition that is missing. With
        `by_sender`, states are taken by their sender, even those that were stored already.
        """
        self.task, self.registry, self.me = registry.task, registry, registry.tokens.me
        self.agents = registry.tokens.agents
        self.sends_costs, self.sends_hints, self.has_filter = costs, hints, filters
        self.by_sender = by_sender
        self.traffic_novelty = NoveltyTable(self.task.public_words, 1, self.task.novelty_mask(0, self.task.public_words))
        self.received.resize(self.agents)
        self.untaken.resize(self.agents)
        self.sent.resize(self.agents)
        self.packed.resize(self.agents)
        for facts in reads:
            self.reads.push_back(packed(facts, self.task.public_words))
        for facts in adds:
            self.peer_adds.push_back(packed(facts, self.task.words))
        self.withhold(True, True)
        if not by_sender:
            self.inbox.push(entry_for(0, 0, 0))

    def withhold(self, bint filters, bint directs):
        """Turn either reason for withholding on or off, if the search has it."""
        self.filters, self.directs = filters and self.has_filter, directs and not self.reads.empty()

    def readers_of_change(self, int before, int after):
        """The agents that read a public fact in which two states differ. Unless they have told, that is all or none."""
        cdef const word* one = self.registry.state(self.registry.checked_id(before))
        cdef const word* other = self.registry.state(self.registry.checked_id(after))
        cdef vector[int] changed
        cdef int agent, i
        for i in range(self.task.public_words):
            if one[i] != other[i]:
                changed.push_back(i)
        readers = []
        for agent in range(self.agents):
            for i in changed:
                if self.reads.empty() or (one[i] ^ other[i]) & self.reads[agent][i]:
                    readers.append(agent)
                    break
        return readers

    def shared_reads(self):
        """For each agent, how many of the public facts that it reads another reads too."""
        cdef vector[word] once = vector[word](self.task.public_words), twice = once
        cdef vector[int] counts = vector[int](self.agents)
        cdef int agent, i
        for agent in range(<int>self.reads.size()):
            for i in range(self.task.public_words):
                twice[i] |= once[i] & self.reads[agent][i]
                once[i] |= self.reads[agent][i]
        for agent in range(<int>self.reads.size()):
            for i in range(self.task.public_words):
                counts[agent] += count_bits(twice[i] & self.reads[agent][i])
        return counts

    cdef int receive(self, const word* state, cost_t g, int hint, int sender) except -1 nogil:
        cdef int index = self.registry.insert(
            state, g if self.sends_costs else self.registry.guess_cost(state), self.received[sender], -2 - sender, hint
        )
        self.received[sender] += 1
        if self.by_sender:
            index = self.registry.find(state)
            if index != NONE:
                self.untaken[sender].push_back(index)
        elif index != NONE:
            self.inbox.push(entry_for(0, self.registry.node(index).g, index))
            if self.has_filter:
                self.is_novel(index)
        return 0

    cdef inline int is_novel(self, int index) except -1 nogil:
        cdef int partition = self.traffic_novelty.partition(self.registry.node(index).false_goals)
        return self.traffic_novelty.record(partition, self.registry.state(index), NULL) == 1

    cdef int dispatch(self, Entry entry) except -1 nogil:
        """Send a state that peers must get to all, or to some and withhold it from the rest, or withhold it."""
        cdef int index = node_of(entry), peer
        cdef bint to_all = True
        if not self.must_send(index):
            return 0
        if self.has_filter and not self.is_novel(index) and self.filters:
            self.hold_back(entry)
            return 0
        for peer in range(self.agents):
            if peer != self.me:
                if not self.directs or self.is_relevant_to(index, peer):
                    self.sent[peer].push_back(index)
                else:
                    to_all = False
        if not to_all:
            self.hold_back(entry)
        return 0

    cdef int hold_back(self, Entry entry) except -1 nogil:
        """The search's own order would tell of private costs, so it counts only where costs are told anyway."""
        cdef int index = node_of(entry)
        if not self.sends_costs:
            entry = self.registry.public_rank(index, False)
            entry = Entry(~entry.first, ~entry.second)
        self.withheld.push(pair[Entry, int](entry, index))
        return 0

    cdef bint is_relevant_to(self, int index, int peer) noexcept nogil:
        """Whether the step to a state achieved a goal, changed what the peer reads, or wants what the peer adds."""
        cdef const word* state = self.registry.state(index)
        cdef const word* before = self.registry.state(self.registry.node(index).parent)
        cdef int i
        for i in range(self.task.public_words):
            if (state[i] ^ before[i]) & self.reads[peer][i]:
                return True
        if self.registry.lowers_goals(index):
            return True
        return not self.peer_adds.empty() and self.lacks_one_of(state, self.peer_adds[peer].data())

    cdef bint lacks_one_of(self, const word* state, const word* peer_adds) noexcept nogil:
        """Whether an own action lacks just one precondition, and that is among `peer_adds`."""
        cdef int action, i, fact, missing, last = 0
        for action in range(self.task.actions):
            missing = 0
            for i in range(self.task.pre.size(action)):
                fact = self.task.pre.at(action)[i]
                if not has(state, fact):
                    missing, last = missing + 1, fact
            self.own_work += 8
            if missing == 1 and has(peer_adds, last):
                return True
        return False

    cdef int next_batch(self, int peer, size_t limit, vector[int]& batch) except -1 nogil:
        """The next states for a peer. The order in which they were found tells of private steps, so they lose it."""
        cdef size_t first = self.packed[peer], count = min(limit, self.sent[peer].size() - first), i
        cdef vector[pair[Entry, Entry]] ranked
        cdef int index
        for i in range(count):
            index = self.sent[peer][first + i]
            ranked.push_back(pair[Entry, Entry](self.registry.public_rank(index, self.sends_costs), Entry(i, index)))
        sort(ranked.begin(), ranked.end())
        for i in range(count):
            self.sent[peer][first + i] = ranked[i].second.second
            batch.push_back(ranked[i].second.second)
        self.packed[peer] += count
        return 0

    def take(self):
        """The id of the next state that has come in, the initial one first; None if there is none."""
        return None if self.inbox.empty() else self.next_received()

    def offer(self, int index):
        """Dispatch a state that is about to be expanded."""
        self.dispatch(entry_for(self.registry.node(self.registry.checked_id(index)).false_goals, 0, index))

    def send_to(self, size_t peer, int index):
        """Send a state to one peer: the initial one, one that came from a peer, or one at the end of a subgoal."""
        self.sent.at(peer).push_back(self.registry.checked_id(index))

    def take_from(self, size_t peer):
        """The ids of the states that a peer has sent since the last call, but for those that cost too much."""
        cdef vector[int] states
        states.swap(self.untaken.at(peer))
        return states

    def release(self, int64_t count):
        """Send the best withheld states to everyone. Those who have one already drop it as a duplicate."""
        cdef int peer
        while count > 0 and not self.withheld.empty():
            for peer in range(self.agents):
                if peer != self.me:
                    self.sent[peer].push_back(self.withheld.top().second)
            self.withheld.pop()
            count -= 1

    def sent_state(self, size_t peer, size_t number):
        """The id of the state that was the `number`th sent to a peer."""
        if peer >= self.sent.size() or number >= self.packed[peer]:
            raise MalformedError("a trace-back to a state that was never sent")
        return self.sent[peer][number]

    @property
    def pending_peers(self):
        """The peers for whom states wait to be packed."""
        cdef int peer
        return [peer for peer in range(self.agents) if self.packed[peer] < self.sent[peer].size()]

    @property
    def unread(self):
        return self.inbox.size()

    @property
    def is_empty(self):
        """Whether no state is unread, withheld or waiting to be packed."""
        return self.inbox.empty() and self.withheld.empty() and not self.pending_peers

    @property
    def traffic(self):
        """States sent and received, for termination detection."""
        return sum(self.packed), sum(self.received)

    @property
    def memory(self):
        return self.traffic_novelty.memory() + sizeof(pair[Entry, int]) * self.withheld.size() + 4 * sum(self.packed)
