# The search loop. Every strategy runs on it.

cdef enum:  # flags of a node
    EXPANDED = 1
    CHECKED = 2  # it has passed the joint dead-end check, or needs none

cdef enum:  # which states get that check
    CHECK_PROGRESS = 1
    CHECK_PUBLIC = 2

cdef enum:
    MOST_UNCHECKED = 512


@cython.final
cdef class Lane:
    """One agent's side of one search: its states, its open list, and the states due to each peer.

    A state's id is its index in `states`, whose extra words are its `Node`.
    """

    cdef Task task
    cdef Tokens tokens
    cdef Evaluator evaluator
    cdef Table states
    cdef OpenList open
    cdef deque[int] inbox  # received, and not yet evaluated
    cdef deque[Entry] unchecked  # due for the joint check; while one is under way the lane expands nothing
    cdef int in_check
    cdef size_t batch  # the most states in one check
    cdef readonly int64_t dead_ends
    cdef priority_queue[Entry] withheld
    cdef Novelty sent_novelty  # of the public facts in states sent and received, for the message filter
    cdef vector[vector[int]] sent  # by peer, in order; a trace-back names a state by its place here
    cdef vector[size_t] packed  # by peer: how many of `sent` have gone into batches
    cdef vector[int] received  # by peer
    cdef vector[vector[word]] reads, supplies  # by peer, where states go only to those who need them
    cdef bint reopens, filters, directs, backward, in_episodes, layered, wary
    cdef public bint filter_lifted
    cdef public bint novel_only  # for now, it expands no state whose novelty is more than 2
    cdef int check, episode
    cdef double bound
    cdef word shuffle
    cdef vector[word] state, successor  # copies, as the arena moves
    cdef vector[int] facts, due  # `due`: the actions of `current` that have yet to be applied
    cdef int current
    cdef int64_t own_work
    cdef bint progressed
    cdef readonly int goal  # a goal state that is cheaper than the bound, or NONE
    cdef readonly uint32_t fewest_goals
    cdef int nearest  # the state that has so few
    cdef readonly int64_t expanded, generated
    cdef readonly int64_t by_novelty[3]

    def __init__(self, Relaxation relaxed, Tokens tokens, strategy, reads=(), adds=(), word seed=0):
        cdef Task task = relaxed.task
        self.task, self.tokens, self.evaluator = task, tokens, Evaluator(relaxed, tokens, strategy)
        self.states, self.open = Table(task.words + 1, sizeof(Node) // 8), OpenList()
        self.reopens, self.filters, self.check = strategy.reopens, strategy.filters, strategy.check
        self.directs, self.backward, self.layered = strategy.directs, strategy.backward, strategy.layered
        self.wary = strategy.wary
        self.batch = min(strategy.batch, MOST_UNCHECKED)
        self.in_episodes, self.episode = self.evaluator.uses[EPISODE], INFINITE
        self.sent_novelty = Novelty(task.public_words, None, 1)
        self.sent.resize(tokens.agents)
        self.packed.resize(tokens.agents)
        self.received.resize(tokens.agents)
        for peer in range(tokens.agents if self.directs else 0):
            self.reads.push_back(packed(reads[peer], task.public_words))
            self.supplies.push_back(packed(adds[peer], task.words))
        self.facts.resize(task.facts + 1)
        self.state.resize(task.words + 1)
        self.successor = task.init
        self.successor.push_back(0)
        self.bound, self.goal, self.fewest_goals, self.shuffle = INFINITY, NONE, <uint32_t>-1, seed
        self.inbox.push_back(self.admit(self.successor.data(), 0, NONE, NONE, INFINITE))

    cdef inline Node* node(self, int index) noexcept nogil:
        return <Node*>self.states.extra(index)

    cdef inline int64_t spent(self) noexcept nogil:
        return self.own_work + self.evaluator.work() + self.sent_novelty.work

    cdef inline int admit(self, const word* state, double g, int parent, int action, int hint) except -2 nogil:
        """Store a state and return its id, or NONE if it is a duplicate or costs too much."""
        cdef int index
        cdef Node* node
        self.own_work += 100 + 4 * self.task.words + 4 * self.task.gate.size()
        if not is_cheaper(g, self.bound):
            return NONE
        index = self.states.intern(state)
        node = self.node(index)
        if not (self.states.fresh or (self.reopens and is_cheaper(g, node.g))):
            return NONE
        node.g, node.parent, node.action, node.hint, node.flags = g, parent, action, hint, 0
        node.false_goals = self.evaluator.false_goals(state)
        return index

    cdef int receive(self, const word* state, double g, int hint, int sender) except -1 nogil:
        cdef int index = self.admit(state, g, self.received[sender], -2 - sender, hint)
        self.received[sender] += 1
        if index != NONE:
            self.inbox.push_back(index)
            if self.filters:
                self.is_news(index)
        return 0

    cdef inline int enqueue(self, int index, int parent) except -1 nogil:
        """Return whether the state is within the width."""
        cdef Node* node = self.node(index)
        cdef const word* before = self.states.at(parent) if parent != NONE else NULL
        if not self.evaluator.evaluate(self.states.at(index), node, before, self.node(parent) if before else NULL):
            return 0
        if self.in_episodes:
            if node.novelty > 2:
                return 0
            self.episode = min(self.episode, node.hint)
        self.push(entry_for(self.evaluator.pack(self.evaluator.keys), node.g, index))
        return 1

    cdef inline int push(self, Entry entry) except -1 nogil:
        return self.open.push(min(self.node(node_of(entry)).false_goals, 1024) if self.layered else 0, entry)

    def step(self, int64_t budget):
        """Search for about this much work. It ends early with news that peers should have at once."""
        cdef int64_t until = self.spent() + budget
        cdef int index, action
        cdef double cost
        self.progressed = False
        with nogil:
            while self.goal == NONE and self.spent() < until:
                if not self.due.empty():
                    action = self.due.back()
                    self.due.pop_back()
                    cost = self.task.apply(action, self.state.data(), self.successor.data())
                    self.generate(action, cost)
                elif not self.inbox.empty():
                    index = self.inbox.front()
                    self.inbox.pop_front()
                    self.enqueue(index, NONE)
                elif self.can_expand():
                    self.take(self.open.pop())
                    if self.progressed:
                        until = min(until, self.spent() + budget // 8)
                else:
                    break

    cdef inline bint can_expand(self) noexcept nogil:
        if not self.open.size or self.in_check or self.unchecked.size() >= self.batch:
            return False
        return not self.novel_only or self.layered or self.node(node_of(self.open.layers[0].top())).novelty <= 2

    cdef inline int generate(self, int action, double cost) except -1 nogil:
        cdef Node* parent = self.node(self.current)
        cdef int index = self.admit(self.successor.data(), parent.g + cost, self.current, action, parent.hint)
        self.generated += 1
        return self.enqueue(index, self.current) if index != NONE else 0

    cdef int take(self, Entry entry) except -1 nogil:
        cdef int index = node_of(entry)
        cdef Node* node = self.node(index)
        cdef bint shared
        cdef uint32_t left
        self.own_work += 150
        if node.flags & EXPANDED or not is_cheaper(node.g, self.bound) or (self.in_episodes and node.hint > self.episode):
            return 0
        if node.false_goals == 0:
            self.goal, self.fewest_goals = index, 0
            return 0
        shared = self.is_shared(index)
        if shared and not node.flags & CHECKED:
            if self.wary and self.lowers_goals(index):
                if self.evaluator.graph.loses_goal(self.states.at(node.parent), self.states.at(index)):
                    node.flags |= CHECKED
                    return self.push(entry_for(~(<word>0), node.g, index))
            if self.check == CHECK_PUBLIC or (self.check and self.lowers_goals(index)):
                self.unchecked.push_back(entry)
                return 0
        node.flags |= EXPANDED
        self.expanded += 1
        self.by_novelty[node.novelty - 1 if node.novelty else 2] += 1
        left = self.evaluator.goals_left(self.states.at(index), node)
        if left < self.fewest_goals:
            self.fewest_goals, self.nearest = left, index
            self.progressed |= shared
        if shared:
            self.share(entry)
        return self.expand(index)

    cdef int expand(self, int index) except -1 nogil:
        cdef size_t i, j
        self.current = index
        memcpy(self.state.data(), self.states.at(index), 8 * self.states.width)
        if self.task.is_opaque:
            return self.ask_black_box()
        self.own_work += 4 * self.task.applicable(self.state.data(), self.facts.data(), self.due)
        for i in range(1, self.due.size() if self.shuffle else 0):
            self.shuffle = self.shuffle * 6364136223846793005ULL + 1442695040888963407ULL
            j = (self.shuffle >> 33) % (i + 1)
            self.due[i], self.due[j] = self.due[j], self.due[i]
        return 0

    cdef int chain(self, int tip, int action) except -1:
        """Add a step that has passed the check elsewhere to a state, if it achieves a goal there too; return the last.

        So goals that do not interfere take two checks together, and not one each.
        """
        cdef int index
        cdef double cost
        if action < 0 or self.task.is_opaque or not self.task.pre.all_in(action, self.states.at(tip)):
            return tip
        cost = self.task.apply(action, self.states.at(tip), self.successor.data())
        if self.evaluator.false_goals(self.successor.data()) >= <int>self.node(tip).false_goals:
            return tip
        index = self.admit(self.successor.data(), self.node(tip).g + cost, tip, action, self.node(tip).hint)
        return index if index != NONE and self.enqueue(index, tip) else tip

    cdef int ask_black_box(self) except -1 with gil:
        """Its actions are numbered by their place among a state's successors."""
        cdef bytes successor
        cdef size_t size = 8 * self.task.own_words
        for action, (successor, cost) in enumerate(self.task.successors((<char*>self.state.data())[:size])):
            self.successor = self.state
            memcpy(self.successor.data(), <char*>successor, min(size, <size_t>len(successor)))
            self.task.settle(self.successor.data())
            self.generate(action, cost)
            self.own_work += 20000
        self.own_work += 20000
        return 0

    cdef inline bint lowers_goals(self, int index) noexcept nogil:
        return self.node(index).false_goals < self.node(self.node(index).parent).false_goals

    cdef inline bint is_shared(self, int index) noexcept nogil:
        """Whether peers must get a state: an own action made it, and was public or achieved a private goal."""
        cdef int action = self.node(index).action
        return action >= 0 and (self.task.is_opaque or self.task.is_public[action] or self.lowers_goals(index))

    cdef inline int is_news(self, int index) except -1 nogil:
        cdef int partition = self.sent_novelty.partition(self.node(index).false_goals)
        return self.sent_novelty.record(partition, self.states.at(index), NULL) == 1

    cdef int share(self, Entry entry) except -1 nogil:
        """Send a state to all, or to some and withhold it from the rest, or withhold it."""
        cdef int index = node_of(entry), peer
        cdef bint to_all = True
        if self.filters and not self.is_news(index) and not self.filter_lifted:
            self.withheld.push(entry)
            return 0
        for peer in range(self.tokens.agents):
            if peer != self.tokens.me:
                if not self.directs or self.concerns(index, peer):
                    self.sent[peer].push_back(index)
                else:
                    to_all = False
        if not to_all:
            self.withheld.push(entry)
        return 0

    cdef bint concerns(self, int index, int peer) noexcept nogil:
        """Whether the step to a state achieved a goal, changed what the peer reads, or wants what the peer adds."""
        cdef const word* state = self.states.at(index)
        cdef const word* before = self.states.at(self.node(index).parent)
        cdef int i
        for i in range(self.task.public_words):
            if (state[i] ^ before[i]) & self.reads[peer][i]:
                return True
        return self.lowers_goals(index) or (self.backward and self.lacks_one_of(state, self.supplies[peer].data()))

    cdef bint lacks_one_of(self, const word* state, const word* supplies) noexcept nogil:
        """Whether an own action lacks just one precondition, and that is among `supplies`."""
        cdef int action, i, fact, missing, last = 0
        for action in range(self.task.actions):
            missing = 0
            for i in range(self.task.pre.size(action)):
                fact = self.task.pre.at(action)[i]
                if not has(state, fact):
                    missing, last = missing + 1, fact
            self.own_work += 8
            if missing == 1 and has(supplies, last):
                return True
        return False

    def release(self, int64_t count):
        """Send the best withheld states to everyone. Those who have one already drop it as a duplicate."""
        cdef int peer
        while count > 0 and not self.withheld.empty():
            for peer in range(self.tokens.agents):
                if peer != self.tokens.me:
                    self.sent[peer].push_back(node_of(self.withheld.top()))
            self.withheld.pop()
            count -= 1

    def learn_from(self, Lane stuck):
        """Take another lane's goal weights, raised for the goals that its nearest state still lacks."""
        cdef size_t i, goals = self.task.goals.size()
        self.evaluator.weights = stuck.evaluator.weights
        for i in range(goals):
            if not has(stuck.states.at(stuck.nearest), self.task.goals[i]):
                self.evaluator.weights[i] = min(self.evaluator.weights[i] + goals, 1 + INFINITE // goals)

    def tighten(self, double bound):
        """From now on, look only for plans that are cheaper than this."""
        self.bound = bound
        if self.goal != NONE and not is_cheaper(self.node(self.goal).g, bound):
            self.goal = NONE

    def cost(self, int index):
        return self.node(index).g

    def sent_state(self, size_t peer, size_t number):
        """The id of the state that was the `number`th sent to a peer."""
        if peer >= self.sent.size() or number >= self.packed[peer]:
            raise MalformedError("a trace-back to a state that was never sent")
        return self.sent[peer][number]

    def trace(self, int index):
        """Own steps back from a state, each as its action and the state before; then the sender and its number."""
        cdef Node* node = self.node(index)
        steps = []
        while node.action >= 0:
            steps.append((node.action, (<char*>self.states.at(node.parent))[:8 * self.task.words]))
            node = self.node(node.parent)
        return steps, None if node.action == NONE else (-2 - node.action, node.parent)

    @property
    def measures(self):
        """The values of the state evaluated last, by `Measure`."""
        return [self.evaluator.values[i] for i in range(MEASURES)]

    @property
    def work(self):
        return self.spent()

    @property
    def can_step(self):
        return self.goal == NONE and (not self.due.empty() or not self.inbox.empty() or self.can_expand())

    @property
    def is_idle(self):
        """Whether nothing is left: no state open, unchecked, withheld or waiting to be packed."""
        cdef size_t peer
        for peer in range(self.sent.size()):
            if self.packed[peer] < self.sent[peer].size():
                return False
        if self.goal != NONE or self.in_check or not self.unchecked.empty() or not self.withheld.empty():
            return False
        return not self.can_step and not self.open.size

    @property
    def wants_check(self):
        return not self.unchecked.empty()

    @property
    def traffic(self):
        """States sent and received, for termination detection."""
        return sum(self.packed), sum(self.received)

    @property
    def stored(self):
        return self.states.size

    @property
    def open_states(self):
        return self.open.size + self.inbox.size()

    @property
    def memory(self):
        cdef size_t queues = sizeof(Entry) * (self.open.size + self.withheld.size()) + 4 * sum(self.packed)
        return self.states.memory() + self.evaluator.memory() + self.sent_novelty.memory() + queues
