# The best-first loop over timelines, and which of them go to peers.

cdef enum:
    PREFERRED = 0
    NOVEL = 1
    LAYERED = 2
    MAX_LAYERS = 1024
    MAX_RIVALS = 8  # timelines of one state that a new one is compared with
    BOOST = 100  # turns for the preferred successors, after each gain
    RELEASE = 16  # expansions for each withheld timeline that is sent
    MAX_PAIR_WORDS = 64  # past this, novelty is only of single facts
    MIN_AHEAD = 20  # steps in a relaxed plan; with fewer, a search gets there soon enough, and by a better way
    AHEAD_WORK = 100000000
    TIDY_WORK = 30000000

cdef enum:
    FOR_NOBODY = 0
    FOR_PEERS = 1
    FOR_PEERS_NOW = 2

ctypedef pair[pair[double, double], int] Ranked  # all negated, so that the least comes first


cdef struct Expansion:
    int node
    int preferred, count  # of its successors, which are in order
    int next[3]  # for each kind of open list
    size_t first


cdef struct Rival:
    int128 value
    int64_t end, ready, lasts  # `ready` sums the times of the facts that hold, and `lasts` the ends of the open steps
    int earlier


cdef inline Ranked ranked(double first, double second, int item) noexcept nogil:
    return Ranked(pair[double, double](-first, -second), -item)


@cython.final
cdef class TimelineSearch:
    """A node is estimated when it is made, and its successors are made one at a time, as it comes up in an open list.

    The lists take turns: the successors that the relaxed plan prefers; all, those of novel nodes first; and the same in
    layers by the goals left. Peers' timelines wait in a list of their own.
    """

    cdef Timelines tree
    cdef TimedTask timed
    cdef Task task
    cdef Tokens tokens
    cdef TimedRelaxation relaxation
    cdef Style style
    cdef NoveltyTable novelty, traffic
    cdef vector[Expansion] expansions
    cdef vector[int] successors, applicable, facts
    cdef priority_queue[Ranked] preferred, novel, inbox, withheld
    cdef vector[priority_queue[Ranked]] layers
    cdef vector[Rival] rivals
    cdef vector[double] best_sent  # by layer
    cdef vector[int] outbox
    cdef pair[double, double] best_rank
    cdef int128 bound, nearest_value
    cdef int found, boost, turn
    cdef int ahead  # the node to look ahead from, whose relaxed plan is the last
    cdef size_t layered
    cdef int64_t own_work
    cdef word random_state
    cdef readonly int nearest, nearest_goals
    cdef readonly uint32_t fewest_goals
    cdef readonly int64_t expanded, generated, gains
    cdef readonly int64_t by_novelty[3]

    def __init__(self, Timelines tree, Tokens tokens, TimedRelaxation relaxation, style):
        cdef Task task = tree.task
        self.tree, self.timed, self.task, self.tokens, self.relaxation = tree, tree.timed, task, tokens, relaxation
        self.style = style
        self.random_state, self.bound = self.style.seed, <int128>1 << 126
        self.novelty = NoveltyTable(task.words, 1 + (task.words <= MAX_PAIR_WORDS), task.novelty_mask(0, task.words))
        self.traffic = NoveltyTable(task.public_words, 1, task.novelty_mask(0, task.public_words))
        self.facts.resize(task.facts + 1)
        self.found, self.nearest, self.ahead, self.fewest_goals = NONE, NONE, NONE, <uint32_t>-1
        self.best_rank = pair[double, double](INFINITY, 0)

    cdef inline int64_t total_work(self) noexcept:
        return self.own_work + self.tree.work + self.novelty.work + self.traffic.work

    cdef inline double random(self) noexcept:
        self.random_state += 1
        return fraction(self.random_state)

    cdef inline int goals_left(self, int node) noexcept:
        return self.task.unmet(self.tree.state(node), 0) + self.tokens.unmet(self.tree.state(node)[self.task.words])

    cdef inline double scaled(self, int128 value) noexcept:
        return value / UNITS / self.relaxation.mean_price

    def step(self, int64_t budget):
        cdef int64_t until = self.total_work() + budget
        cdef int found = self.found
        self.ahead = NONE  # another search may have used the relaxation since
        while (self.total_work() < until or self.ahead != NONE and self.total_work() < until + 3 * budget) and self.found == found:
            self.turn += 1
            if self.ahead != NONE:
                self.look_ahead()
            elif not self.inbox.empty() and (self.turn % 4 == 0 or not self.has_open() or -self.inbox.top().first.first < self.fewest_goals):
                self.take_received()
            elif not self.has_open():
                return self.release(64)
            elif not self.preferred.empty() and (self.boost or self.turn % 4 % 2):
                self.boost -= self.boost > 0
                self.generate(&self.preferred, PREFERRED)
            elif not self.novel.empty() and (self.turn % 8 < 4 or not self.layered):
                self.generate(&self.novel, NOVEL)
            elif self.layered:
                self.generate(self.some_layer(), LAYERED)

    cdef inline bint has_open(self) noexcept:
        return not self.novel.empty()

    cdef priority_queue[Ranked]* some_layer(self) noexcept:
        cdef size_t layer = <size_t>(self.random() * self.layers.size())
        while self.layers[layer].empty():
            layer = (layer + 1) % self.layers.size()
        return &self.layers[layer]

    cdef int take_received(self) except -1:
        cdef int node = -self.inbox.top().second, in_time
        self.inbox.pop()
        in_time = self.tree.in_time(node) if self.tree.nodes[node].opens else node
        if in_time != NONE:
            self.consider(in_time, FOR_NOBODY if in_time == node else FOR_PEERS_NOW)
        return 0

    cdef int generate(self, priority_queue[Ranked]* open_list, int kind) except -1:
        """Make the next successor of the best node in a list, unless another list has had it."""
        cdef Expansion* parent = &self.expansions[-open_list.top().second]
        cdef int count = parent.preferred if kind == PREFERRED else parent.count, action = NONE, node = parent.node
        cdef size_t size = self.tree.nodes.size(), place
        while action == NONE and parent.next[kind] < count:
            place = parent.first + parent.next[kind]
            action, self.successors[place] = self.successors[place], NONE
            parent.next[kind] += 1
        if not self.is_within_bound(node, 0):
            action, parent.next[kind] = NONE, count
        if parent.next[kind] == count:
            open_list.pop()
            self.layered -= kind == LAYERED
        self.own_work += 60
        if action != NONE:
            self.generated += 1
            node = self.tree.extend(node, action)
            if node != NONE and not self.consider(node, self.timed.moves[action].is_public or self.changes_standing(node)):
                self.tree.forget_from(size)
        return 0

    cdef int look_ahead(self) except -1:
        """Take the last relaxed plan's steps while any can run, each as early in it as may be (after Vidal, 2004)."""
        cdef vector[int] actions = self.relaxation.preferred_in_order()
        cdef size_t size = self.tree.nodes.size(), place = 0
        cdef int node = self.ahead, taken = 0, later
        cdef int64_t until = self.total_work() + AHEAD_WORK
        self.ahead = NONE
        while not self.tree.nodes[node].unseen and not self.tree.nodes[node].is_overdue:
            if self.total_work() > until:
                if self.tree.nodes[node].opens:  # putting off many open steps is slower than the search
                    self.style.patience, taken = INFINITY, 0
                break
            if place < actions.size():
                later = self.after(node, actions[place], False)
                if later == NONE:
                    place += 1
                    continue
                actions.erase(actions.begin() + place)
            else:
                later = self.after(node, self.timed.moves[self.tree.open_at(node, 0).action].end, True) if self.tree.nodes[node].opens else <int>NONE
                if later == NONE:
                    break
            node, place, taken = later, 0, taken + 1
        if taken < 2 or not self.consider(node, FOR_PEERS):
            self.tree.forget_from(size)
        return 0

    cdef int after(self, int node, int action, bint may_end) except -2:
        self.own_work += 15
        if (self.timed.moves[action].role == END and not may_end) or not self.tree.is_applicable(node, action):
            return NONE
        return self.tree.extend(node, action)

    cdef bint changes_standing(self, int node) noexcept:
        """Whether the last step brings the agent nearer to its own goals, or ends an open step."""
        cdef int parent = self.tree.nodes[node].parent
        cdef Standing now = self.tree.own_standing(node), before = self.tree.own_standing(parent)
        if now.unmet < before.unmet or now.penalty < before.penalty or self.tree.nodes[node].cost < self.tree.nodes[parent].cost:
            return True
        return self.task.unmet_private(self.tree.state(node)) < self.task.unmet_private(self.tree.state(parent))

    cdef inline bint is_within_bound(self, int node, int128 lost) noexcept:
        return self.timed.can_gain or self.tree.value(node, lost) < self.bound

    cdef int consider(self, int node, int audience) except -1:
        """Take a new node in. Return whether it is still needed."""
        cdef Standing standing = self.tree.standing(node)
        cdef int goals = self.goals_left(node)
        cdef int128 value = self.tree.value(node, standing.penalty)
        if standing.is_dead or not self.is_within_bound(node, standing.lost):
            return False
        self.tree.load(node)
        if self.is_dominated(node):
            return False
        if self.tree.nodes[node].unseen or self.tree.nodes[node].is_overdue:
            self.outbox.push_back(node)
            return True
        if not standing.unmet and (self.nearest == NONE or goals < self.nearest_goals or (goals == self.nearest_goals and value < self.nearest_value)):
            self.nearest, self.nearest_goals, self.nearest_value = node, goals, value
        if not goals and not standing.unmet and value < self.bound:
            self.found, self.bound, self.gains = node, value, self.gains + 1
        goals += standing.unmet - self.tree.nodes[node].opens + standing.violated
        if <uint32_t>goals < self.fewest_goals:
            self.fewest_goals = goals
        audience = FOR_NOBODY if self.timed.is_alone else audience
        if audience == FOR_PEERS:
            self.offer(node, goals, self.scaled(value))
        elif audience == FOR_PEERS_NOW:
            self.outbox.push_back(node)
        return self.expand(node, goals, standing) or audience != FOR_NOBODY or node == self.nearest

    cdef int is_dominated(self, int node) except -1:
        """By an earlier timeline of the loaded node's state. If not, it is remembered. With times this is a guess."""
        cdef word* latest = self.tree.states.extra(self.tree.nodes[node].state)
        cdef Rival new = Rival(self.tree.nodes[node].cost, self.tree.nodes[node].end, 0, 0, <int>latest[0] - 1), old
        cdef const word* state = self.tree.state(node)
        cdef int index, at = new.earlier, count = 0
        if self.tree.nodes[node].unseen:
            return False
        for index in self.tree.touched:
            if index % 3 and (has(state, index // 3) or has(self.task.markers.data(), index // 3)):
                new.ready += self.tree.stamps[index] >> 10
        self.own_work += 3 * self.tree.touched.size()
        for index in range(self.tree.nodes[node].opens):
            new.lasts += self.tree.open_at(node, index).earliest >> 10
        if self.tree.nodes[node].arrival != NONE:
            new.lasts += self.tree.arrivals[self.tree.nodes[node].arrival].lasts
        while at != NONE and count < MAX_RIVALS:
            old = self.rivals[at]
            if old.value <= new.value and old.end <= new.end and old.ready <= new.ready and old.lasts >= new.lasts:
                return True
            at, count = old.earlier, count + 1
        self.rivals.push_back(new)
        latest[0] = self.rivals.size()
        return False

    cdef int offer(self, int node, int goals, double value) except -1:
        """It goes to the peers at once if it is new to them in some way, and otherwise later."""
        cdef size_t layer = min(goals, <int>MAX_LAYERS)
        if layer >= self.best_sent.size():
            self.best_sent.resize(layer + 1, INFINITY)
        if self.traffic.record(self.traffic.partition(goals), self.tree.state(node), NULL) == 1 or value < self.best_sent[layer]:
            self.best_sent[layer] = min(value, self.best_sent[layer])
            self.outbox.push_back(node)
        else:
            self.withheld.push(ranked(goals, value, node))
        return 0

    cdef release(self, int count):
        while count and not self.withheld.empty():
            if self.is_within_bound(-self.withheld.top().second, 0):
                self.outbox.push_back(-self.withheld.top().second)
                count -= 1
            self.withheld.pop()

    cdef int64_t horizon(self, int node, int128 lost) noexcept:
        """By when a better plan must end."""
        cdef double room = <double>(self.bound - (self.tree.nodes[node].cost + lost) * (self.tree.cost_weight != 0))
        if self.timed.can_gain or not self.tree.time_weight or room / self.tree.time_weight >= FOREVER:
            return FOREVER
        return <int64_t>(room / self.tree.time_weight)

    cdef int expand(self, int node, int goals, Standing standing) except -1:
        """Estimate the loaded node, and queue its successors. Return whether it has any."""
        cdef int64_t work = self.relaxation.work
        cdef Estimate left = self.relaxation.estimate(self.tree, self.style, self.horizon(node, standing.lost))
        work = self.relaxation.work - work
        self.own_work, self.ahead = self.own_work + work, NONE
        if self.timed.is_alone and (self.style.by_time or not (self.timed.is_timed or self.timed.counts_steps)):
            if (left.unreachable and not self.style.settles) or not self.is_within_bound(node, left.out_of_reach):
                return self.found == node
        self.expanded += 1
        if self.expanded % RELEASE == 0:
            self.release(1)
        cdef Expansion new = self.list_successors(node)
        cdef int arrival = self.tree.nodes[node].arrival
        cdef double forgone = left.forgone + (self.tree.arrivals[arrival].penalty / UNITS if arrival != NONE else 0)
        cdef double so_far = self.scaled(self.tree.value(node, 0))
        cdef double outlook = self.style.greed * (left.length + forgone / self.relaxation.mean_price) + self.style.goal_price * goals
        cdef int out = left.unreachable + self.tokens.unmet(self.tree.state(node)[self.task.words]) + (self.tree.arrivals[arrival].owed if arrival != NONE else 0)
        cdef int novelty = self.novelty.record(self.novelty.partition(<word>out << 40 | <word>goals << 20 | left.steps), self.tree.state(node), NULL)
        cdef double rank = outlook + self.style.thrift * so_far + 1e-6 * so_far + 1e-9 * self.tree.nodes[node].steps
        cdef size_t layer = min(goals, <int>MAX_LAYERS)
        self.by_novelty[novelty - 1] += 1
        if pair[double, double](out, outlook) < self.best_rank:
            self.best_rank, self.boost, self.gains = pair[double, double](out, outlook), BOOST, self.gains + 1
        if not new.count:
            return self.found == node
        if layer >= self.layers.size():
            self.layers.resize(layer + 1)
        if new.preferred:
            self.preferred.push(ranked(out, rank, self.expansions.size()))
        self.novel.push(ranked(1e9 * novelty + out, rank, self.expansions.size()))
        self.layers[layer].push(ranked(novelty > 2, so_far + left.length + forgone / self.relaxation.mean_price + 10 * out, self.expansions.size()))
        self.layered += 1
        self.expansions.push_back(new)
        self.ahead = node if left.steps > MIN_AHEAD and left.steps * <double>work > self.style.patience else <int>NONE
        return True

    cdef Expansion list_successors(self, int node) except *:
        """Those that find a time. The preferred come first, and among equals those that end soonest or cost least."""
        cdef Expansion new
        cdef vector[pair[pair[bint, double], int]] order
        cdef int64_t duration, begins
        cdef int action, role
        cdef double rank
        cdef size_t i
        new.node, new.first, new.preferred, new.next = node, self.successors.size(), 0, [0, 0, 0]
        self.own_work += 3 * self.task.applicable(self.tree.state(node), self.facts.data(), self.applicable)
        for action in self.applicable:
            role = self.timed.moves[action].role
            if role == UNUSED:
                continue
            duration = self.timed.duration(action, self.tree.state(node))
            begins = self.tree.schedule(action, 0, duration)
            if begins != NONE:
                rank = (begins + duration * (role != START)) * self.timed.is_timed / <double>TICKS
                rank += self.task.costs[self.task.cost_index[self.task.first_effect[action]]] / UNITS * self.tree.cost_weight
                rank += (self.style.noise * self.relaxation.mean_price + 1e-7) * self.random()
                order.push_back(pair[pair[bint, double], int](pair[bint, double](not self.relaxation.is_preferred[action], rank), action))
                new.preferred += self.relaxation.is_preferred[action]
        sort(order.begin(), order.end())
        for i in range(order.size()):
            self.successors.push_back(order[i].second)
        new.count = order.size()
        self.own_work += 60 * order.size()
        return new

    cdef int tidy(self, int node) except -1:
        """A plan without those of the agent's steps since the last arrival that it does as well without."""
        cdef int64_t until = self.total_work() + TIDY_WORK
        cdef vector[int] path
        cdef int last, next, at = node
        cdef size_t skipped = 0, i, size
        cdef Standing standing
        while self.total_work() < until:
            path.clear()
            at = node
            while self.tree.nodes[at].action >= 0:
                path.push_back(at)
                at = self.tree.nodes[at].parent
            if skipped >= path.size():
                break
            reverse(path.begin(), path.end())
            size, last = self.tree.nodes.size(), self.tree.nodes[path[skipped]].parent
            for i in range(skipped + 1, path.size()):
                at = self.tree.nodes[path[i]].action
                next = self.tree.extend(last, at) if not self.tree.nodes[last].unseen and self.tree.is_applicable(last, at) else <int>NONE
                last = last if next == NONE else next
            standing = self.tree.standing(last)
            if (
                not (standing.unmet or self.goals_left(last) > self.goals_left(node) or self.tree.nodes[last].unseen)
                and self.tree.value(last, standing.penalty) <= self.tree.value(node, self.tree.standing(node).penalty)
            ):
                node = last
            else:
                self.tree.forget_from(size)
                skipped += 1
        return node

    def tidied(self, int node):
        return self.tidy(node)

    def adopt(self, int node):
        """Search on from a node that was made elsewhere, and let the peers do so too."""
        self.consider(node, FOR_PEERS_NOW)

    def receive(self, int node):
        """A peer's node, which all have observed."""
        cdef Standing standing = self.tree.standing(node)
        cdef int goals = self.goals_left(node) + standing.unmet - self.tree.nodes[node].opens + standing.violated
        self.traffic.record(self.traffic.partition(goals), self.tree.state(node), NULL)
        self.inbox.push(ranked(goals, self.scaled(self.tree.value(node, standing.penalty)), node))

    def take_outbox(self):
        nodes = list(self.outbox)
        self.outbox.clear()
        return nodes

    def tighten(self, int128 bound):
        """From now on, only plans below this value count."""
        if bound <= self.bound:
            self.bound, self.found = bound, NONE

    @property
    def goal(self):
        return None if self.found == NONE else self.found

    @property
    def can_step(self):
        return self.has_open() or not self.inbox.empty() or not self.withheld.empty()

    @property
    def open_states(self):
        return self.novel.size() + self.inbox.size()

    @property
    def stored_states(self):
        return self.tree.nodes.size()

    @property
    def missed(self):
        """By deadline: how often a step was too late for it, and whether any was in time."""
        return list(zip(self.tree.missed, self.tree.is_met))

    @property
    def has_overflowed(self):
        return self.tree.has_overflowed

    @property
    def work(self):
        return self.total_work()

    @property
    def memory(self):
        return (
            self.tree.memory() + self.novelty.memory() + self.traffic.memory() + 4 * self.successors.size()
            + (sizeof(Expansion) + 3 * sizeof(Ranked)) * self.expansions.size() + sizeof(Rival) * self.rivals.size()
        )
