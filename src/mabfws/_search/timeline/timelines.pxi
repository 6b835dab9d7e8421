# The tree of timelines in one search, and how a step is added to one.

cdef enum:
    OBSERVED = -2  # in place of an action: the agent's own constraints have seen a peer's step
    RECEIVED = -3
    MAX_DELAYS = 6  # of starts, for one step
    MAX_RETURNS = 4  # to a start that peers have built on


cdef struct Stamp:
    int index  # three for a variable: the gap's end after it was last read, written and added to
    int64_t time


cdef struct Open:
    int action, node  # a start
    int64_t earliest, latest  # of its end


cdef struct Hold:
    int32_t agent, variable
    int64_t until  # when an open step's end will change it; NONE if that step keeps it


cdef struct Arrival:
    int sender
    size_t first_handle, first_hold, holds  # the holds are the peers'
    int owed  # this and the next are the peers' part of those in the message
    int128 penalty
    int64_t lasts  # more where the peers' open steps end later, as far as that shows


cdef struct Node:
    int128 cost  # of all steps so far, as far as that is told
    int64_t begins, not_before, duration  # of the last step
    int64_t end  # of the plan so far
    int state, parent, action
    int arrival  # the last on its path, or NONE
    int steps  # the agent's own
    int unseen  # how many agents must yet observe the last step
    int returns  # how often this start has been put off after peers had built on it
    size_t first_stamp, first_open
    int stamps, opens
    bint is_overdue  # the last step runs into the end of a peer's open one, which only that peer can put off


@cython.final
cdef class Timelines:
    """A node is a timeline. It has only the stamps that its last step raised; a received one has all public stamps.

    Its parent is the agent's own last node on its path, so the private stamps are found there. Node 0 is no timeline
    yet: every agent observes it in turn. One node at a time is *loaded*, with all its stamps.
    """

    cdef TimedTask timed
    cdef Task task
    cdef Rules rules
    cdef int me, agents, words
    cdef bint tells_costs
    cdef double cost_weight, time_weight  # the second in units for a tick
    cdef Table states
    cdef vector[Node] nodes
    cdef vector[Stamp] raised
    cdef vector[Open] open_steps
    cdef vector[Arrival] arrivals
    cdef vector[word] handles  # for each arrival, every agent's name for its own last node
    cdef vector[Hold] holds
    cdef int loaded
    cdef vector[int64_t] stamps
    cdef vector[int] touched, kept, kept_list  # `kept` by variable: how many open steps keep it
    cdef vector[word] scratch
    cdef vector[int64_t] missed  # by deadline: how often a step was too late for it
    cdef vector[uint8_t] is_met  # and whether one was in time
    cdef int64_t work
    cdef bint has_overflowed

    def __init__(self, TimedTask timed, int me, int agents, bint tells_costs, double cost_weight, double time_weight):
        cdef Node root = Node(0, 0, 0, 0, 0, 0, NONE, NONE, NONE, 0, agents, 0, 0, 0, 0, 0, False)
        self.timed, self.task, self.rules, self.me, self.agents = timed, timed.task, timed.rules, me, agents
        self.tells_costs, self.cost_weight, self.time_weight = tells_costs, cost_weight, time_weight * UNITS_A_TICK
        self.words = self.task.words + 1
        self.states, self.scratch = Table(self.words, 1), self.task.init
        self.scratch.push_back(0)
        self.states.intern(self.scratch.data())
        self.nodes.push_back(root)
        self.stamps.resize(3 * 64 * self.task.own_words)
        self.kept.resize(64 * self.task.own_words)
        self.missed.resize(len(timed.deadlines))
        self.is_met.resize(len(timed.deadlines))

    cdef inline const word* state(self, int node) noexcept nogil:
        return self.states.at(self.nodes[node].state)

    cdef int load(self, int node) except -1 nogil:
        cdef int index, at = node
        cdef bint has_public = False
        if node == self.loaded:
            return 0
        if self.loaded == NONE or self.nodes[node].parent != self.loaded:
            for index in self.touched:
                self.stamps[index] = 0
            self.work += 2 * self.touched.size()
            self.touched.clear()
            self.loaded = NONE
        while at != self.loaded:
            if not (has_public and self.nodes[at].action == RECEIVED):
                self.raise_stamps(at)
            has_public |= self.nodes[at].action == RECEIVED
            at = self.nodes[at].parent
        self.loaded = node
        return self.note_kept(node)

    cdef inline int raise_stamps(self, int node) except -1 nogil:
        cdef const Stamp* stamp = self.raised.data() + self.nodes[node].first_stamp
        cdef int i
        self.work += 10 + 3 * self.nodes[node].stamps
        for i in range(self.nodes[node].stamps):
            if not self.stamps[stamp[i].index]:
                self.touched.push_back(stamp[i].index)
            self.stamps[stamp[i].index] = max(self.stamps[stamp[i].index], stamp[i].time)
        return 0

    cdef int note_kept(self, int node) except -1 nogil:
        cdef int i, arrival = self.nodes[node].arrival
        cdef Access access
        cdef size_t j
        for i in self.kept_list:
            self.kept[i] = 0
        self.kept_list.clear()
        for i in range(self.nodes[node].opens):
            for access in self.timed.accesses[self.open_at(node, i).action]:
                if access.how & KEEPS:
                    self.kept_list.push_back(access.variable)
        for j in range(self.arrivals[arrival].holds if arrival != NONE else 0):
            if self.holds[self.arrivals[arrival].first_hold + j].until == NONE:
                self.kept_list.push_back(self.holds[self.arrivals[arrival].first_hold + j].variable)
        for i in self.kept_list:
            self.kept[i] += 1
        return 0

    cdef inline Open open_at(self, int node, int place) noexcept nogil:
        return self.open_steps[self.nodes[node].first_open + place]

    cdef int place_of_open(self, int node, int end) noexcept nogil:
        cdef int i
        for i in range(self.nodes[node].opens):
            if self.timed.moves[self.open_at(node, i).action].end == end:
                return i
        return NONE

    cdef inline int64_t free_from(self, int variable, int how) noexcept nogil:
        cdef const int64_t* stamp = self.stamps.data() + 3 * variable
        return max(stamp[1], stamp[0] if how & CHANGES else 0, stamp[2] if how & (READS | WRITES) else 0)

    cdef inline int64_t after_conflicts(self, int action, int64_t duration) noexcept nogil:
        """When it can begin after the loaded node's steps."""
        cdef const Access* access = self.timed.accesses[action].data()
        cdef int64_t begins = 0
        cdef size_t i
        for i in range(self.timed.accesses[action].size()):
            if access[i].how & AT_ONE_END:
                begins = max(begins, self.free_from(access[i].variable, access[i].how))
            if access[i].how >> 3 & AT_ONE_END:
                begins = max(begins, self.free_from(access[i].variable, access[i].how >> 3) - duration)
        return begins

    cdef int64_t schedule(self, int action, int64_t not_before, int64_t duration) noexcept nogil:
        """When an action would begin after the loaded node, or NONE if it cannot."""
        cdef const Move* move = &self.timed.moves[action]
        cdef int place = NONE
        cdef int64_t begins = move.time
        cdef Access access
        if not self.timed.is_timed:
            return self.nodes[self.loaded].end
        self.work += 20 + 8 * self.timed.accesses[action].size()
        if move.role != EVENT:
            begins = max(not_before, self.after_conflicts(action, duration))
        if move.role == END:
            place = self.place_of_open(self.loaded, action)
            if place == NONE or begins > self.open_at(self.loaded, place).latest:
                return NONE
            begins = max(begins, self.open_at(self.loaded, place).earliest)
        begins = self.within_windows(action, begins, duration)
        if begins == NONE:
            return NONE
        if begins + duration >= FOREVER:
            self.has_overflowed = True
            return NONE
        for access in self.timed.accesses[action]:
            if access.how & EVER_CHANGES and self.kept[access.variable] > self.keeps(place, access.variable):
                return NONE
            if self.misses_event(access.variable, begins + duration * (access.how >> 3 & AT_ONE_END != 0) - GAP * (move.role == EVENT)):
                return NONE
        return begins

    cdef inline bint keeps(self, int place, int variable) noexcept nogil:
        """Whether this open step of the loaded node does."""
        cdef Access access
        if place != NONE:
            for access in self.timed.accesses[self.open_at(self.loaded, place).action]:
                if access.variable == variable:
                    return access.how & KEEPS != 0
        return False

    cdef inline bint misses_event(self, int variable, int64_t time) noexcept nogil:
        """Whether a timed literal that the loaded node has yet to pass changes a variable by then."""
        cdef int event
        for event in self.timed.events[variable]:
            if not has(self.state(self.loaded), self.timed.moves[event].running):
                return self.note_deadline(self.timed.moves[event].deadline, time + GAP > self.timed.moves[event].time)
        return False

    cdef inline bint note_deadline(self, int deadline, bint is_missed) noexcept nogil:
        self.missed[deadline] += is_missed
        self.is_met[deadline] |= not is_missed
        return is_missed

    cdef inline int64_t within_windows(self, int action, int64_t begins, int64_t duration) noexcept nogil:
        cdef int missed = NONE
        cdef Need need
        begins = self.timed.within_windows(action, begins, duration, &missed)
        for need in self.timed.needs[action]:
            if missed == NONE or need.windows == missed:
                self.note_deadline(need.windows, missed != NONE)
        return begins

    cdef void judge(self, int number, int64_t time) noexcept nogil:
        """Let a constraint see the scratch state."""
        cdef const Constraint* it = &self.rules.constraints[number]
        self.rules.observe(number, self.scratch.data(), time)
        if it.kind == WITHIN and it.is_hard and is_true(self.scratch.data(), it.first):
            self.note_deadline(self.timed.windows.size() + number, self.rules.is_broken(number, self.scratch.data()))

    cdef inline bint is_applicable(self, int node, int action) except -1 nogil:
        return (
            self.timed.moves[action].role != UNUSED
            and self.task.pre.all_in(action, self.state(node))
            and self.task.allows(action, self.state(node), False)
        )

    cdef Node successor_of(self, int parent, int action) noexcept nogil:
        cdef Node new = self.nodes[parent]
        new.parent, new.action, new.first_stamp, new.stamps = parent, action, self.raised.size(), 0
        new.returns, new.is_overdue = 0, False
        return new

    cdef int store(self, Node new) except -1 nogil:
        """With the scratch state."""
        new.state = self.states.intern(self.scratch.data())
        self.nodes.push_back(new)
        self.work += 150 + 6 * self.words
        return self.nodes.size() - 1

    cdef int append(self, int parent, int action, int64_t not_before) except -2 nogil:
        """The node after an applicable action, or NONE if it finds no time."""
        cdef const Move* move = &self.timed.moves[action]
        cdef Node new = self.successor_of(parent, action)
        cdef bint is_step = move.role <= END
        cdef int judge
        self.load(parent)
        new.duration, new.not_before = self.timed.duration(action, self.state(parent)), not_before
        new.begins = self.schedule(action, not_before, new.duration)
        if new.begins == NONE:
            return NONE
        new.cost += self.cost_of(parent, action, NULL) * self.tells_costs
        self.work += 4 * self.task.axiom_kind.size()
        if self.timed.counts_steps and is_step:
            new.begins = new.end = new.end + TICKS
        for judge in self.timed.judges[action]:
            if max(judge, ~judge) < <int>self.rules.constraints.size():
                self.judge(max(judge, ~judge), new.begins + new.duration * (judge < 0))
        if self.timed.is_timed:
            self.stamp(&new)
            new.end = max(new.end, new.begins + new.duration) if is_step else new.end
        if move.role == START or move.role == END:
            self.change_opens(&new)
        new.steps, new.unseen = new.steps + 1, move.is_watched * (self.agents - 1)
        return self.store(new)

    cdef int128 cost_of(self, int parent, int action, vector[Ratio]* tallies) noexcept nogil:
        """It leaves the state after the action in the scratch."""
        cdef int128 cost = self.task.apply(action, self.state(parent), self.scratch.data())
        return cost + (self.timed.take_tallies(self.scratch.data(), tallies) if self.timed.tallies.size() else 0)

    cdef int stamp(self, Node* new) except -1 nogil:
        cdef int kind, arrival = new.arrival
        cdef int64_t time
        cdef Access access
        cdef Hold hold
        cdef size_t i
        for access in self.timed.accesses[new.action]:
            for kind in range(3):
                if access.how >> kind & 9:
                    time = new.begins + new.duration * (access.how >> kind & 8 != 0) + GAP
                    self.raised.push_back(Stamp(3 * access.variable + kind, time))
                    for i in range(self.arrivals[arrival].holds if arrival != NONE else 0):
                        hold = self.holds[self.arrivals[arrival].first_hold + i]
                        new.is_overdue |= hold.variable == access.variable and 0 <= hold.until < time
        new.stamps = self.raised.size() - new.first_stamp
        return 0

    cdef int change_opens(self, Node* new) except -1 nogil:
        cdef const Move* move = &self.timed.moves[new.action]
        cdef int64_t longest = new.duration
        cdef Open other
        cdef int i
        new.first_open = self.open_steps.size()
        for i in range(self.nodes[new.parent].opens):
            other = self.open_at(new.parent, i)
            if self.timed.moves[other.action].end != new.action:
                self.open_steps.push_back(other)
        if move.role == START:
            if move.longest != NONE:
                longest = self.timed.ticks(move.longest, self.state(new.parent))
                longest = max(new.duration, min(longest, self.timed.last_end(new.action, new.begins) - new.begins))
            self.open_steps.push_back(Open(new.action, self.nodes.size(), new.begins + new.duration, new.begins + longest))
        new.opens = self.open_steps.size() - new.first_open
        return 0

    cdef int observe(self, int parent, bint is_first) except -1 nogil:
        """The first agent to observe node 0 does so for the public constraints too."""
        cdef Node new = self.successor_of(parent, OBSERVED)
        cdef int number, i
        cdef int64_t time
        self.load(parent)
        memcpy(self.scratch.data(), self.state(parent), 8 * self.words)
        for number in range(<int>self.rules.constraints.size()):
            time = new.end * self.timed.counts_steps
            for i in range(self.rules.variables.size(number)):
                time = max(time, self.free_from(self.rules.variables.at(number)[i], READS) - GAP)
            if is_first or not self.rules.constraints[number].is_public:
                self.judge(number, time)
        new.unseen, new.is_overdue = new.unseen - 1, self.nodes[parent].is_overdue
        return self.store(new)

    cdef int forget_from(self, size_t node) except -1 nogil:
        """Drop the newest nodes, which must be the agent's own."""
        if node < self.nodes.size():
            self.raised.resize(self.nodes[node].first_stamp)
            self.nodes.resize(node)
            self.loaded = NONE if self.loaded >= <int>node else self.loaded
        return 0

    cdef int extend(self, int parent, int action, int64_t not_before=0) except -2 nogil:
        """Like `append`, but open steps are put off so that they last until it is done."""
        cdef size_t first = self.nodes.size()
        cdef int node = self.append(parent, action, not_before)
        if node != NONE and self.nodes[node].opens:
            node = self.in_time(node)
        if node == NONE:
            self.forget_from(first)
        return node

    cdef int in_time(self, int node) except -2 nogil:
        """The timeline with each open step begun so late that it can still end, or NONE.

        Only the agent's own steps can move. So where a peer has acted since such a start, the result ends before that.
        """
        cdef int64_t late = 0, before = FOREVER
        cdef int last = NONE, i
        cdef Open step
        for _ in range(MAX_DELAYS):
            self.load(node)
            for i in range(self.nodes[node].opens):
                step = self.open_at(node, i)
                late = self.after_conflicts(self.timed.moves[step.action].end, 0) - step.latest
                if late > 0:
                    break
            if late <= 0 or not self.nodes[node].opens:
                return node
            if step.action == last and late >= before:  # what it must outlast has moved with it
                return NONE
            last, before, node = step.action, late, self.put_off(node, step.node, late)
            if node == NONE:
                return NONE
        return NONE

    cdef int put_off(self, int node, int start, int64_t delay) except -2 nogil:
        cdef vector[int] path
        cdef int returns = self.nodes[start].returns, first
        while node != start:
            if self.nodes[node].action < 0 or self.nodes[self.nodes[node].parent].unseen:
                returns = self.nodes[start].returns + 1
                path.clear()
            else:
                path.push_back(node)
            node = self.nodes[node].parent
        if returns > MAX_RETURNS:
            return NONE
        node = first = self.append(self.nodes[start].parent, self.nodes[start].action, self.nodes[start].begins + delay)
        while node != NONE and not path.empty():
            node = self.append(node, self.nodes[path.back()].action, self.nodes[path.back()].not_before)
            path.pop_back()
        if node != NONE:
            self.nodes[first].returns = returns
        return node

    cdef inline Standing own_standing(self, int node) noexcept nogil:
        cdef Standing own = Standing(0, 0, 0, 0, False)
        if node:
            own = self.rules.standing(self.state(node), False, not self.tells_costs)
            own.unmet += self.nodes[node].opens + self.timed.events_to_come(self.state(node), False)
        return own

    cdef Standing standing(self, int node) noexcept nogil:
        """Everyone's. Its `unmet` rules include the open steps, and the events that must yet come."""
        cdef Standing own = self.own_standing(node), found = self.rules.standing(self.state(node), True, False)
        cdef int arrival = self.nodes[node].arrival
        self.work += 6 * self.rules.constraints.size()
        found.unmet += self.timed.events_to_come(self.state(node), True)
        found.unmet += own.unmet + (self.arrivals[arrival].owed if arrival != NONE else 0)
        found.penalty += own.penalty + (self.arrivals[arrival].penalty if arrival != NONE else 0)
        found.violated, found.lost, found.is_dead = found.violated + own.violated, found.lost + own.lost, found.is_dead or own.is_dead
        return found

    cdef inline int128 value(self, int node, int128 penalty) noexcept nogil:
        """Of a plan that ends here."""
        return (self.nodes[node].cost + penalty) * (self.cost_weight != 0) + <int128>min(self.time_weight * self.nodes[node].end, 1e37)

    cdef size_t memory(self) noexcept nogil:
        return (
            self.states.memory() + sizeof(Node) * self.nodes.size() + sizeof(Stamp) * self.raised.size()
            + sizeof(Open) * self.open_steps.size() + 8 * self.handles.size() + sizeof(Hold) * self.holds.size()
        )

    def follow(self, int node, size_t number):
        """The node after an action of the ground task, or None if it cannot be next."""
        cdef int action = self.timed.action_at(number), last
        if action == NONE or self.nodes.at(node).unseen or not self.is_applicable(node, action):
            return None
        last = self.extend(node, action)
        return None if last == NONE or self.nodes[last].arrival != self.nodes[node].arrival or self.standing(last).is_dead else last

    def with_opens_in_time(self, int node):
        node = self.in_time(node) if self.nodes.at(node).opens else node
        return None if node == NONE else node

    def arrival(self, int node):
        return self.nodes.at(node).arrival

    def observed(self, int node):
        return self.observe(node, node == 0) if self.nodes.at(node).unseen else node

    def unseen(self, int node):
        return self.nodes.at(node).unseen

    def violated(self, int node):
        return self.rules.violated(self.states.at(self.nodes.at(node).state))

    def broken_at_first(self):
        """The places of the hard rules that the initial state breaks."""
        cdef const word* state = self.state(self.observe(0, True))
        return [
            place
            for place in range(self.rules.rules.size())
            if self.rules.rules[place].is_hard and self.rules.is_broken(self.rules.rules[place].first, state)
        ]

    def holding(self, int node, facts):
        """Which of these facts of the ground task hold."""
        return {fact for fact in facts if has(self.states.at(self.nodes.at(node).state), self.task.renumbered.at(fact))}

    def private_states(self):
        """Of all nodes, for an audit."""
        cdef size_t first = 8 * self.task.public_words, last = 8 * self.task.own_words
        return {(<const char*>self.states.at(state))[first:last] for state in range(self.states.size)}

    def end(self, int node):
        return self.nodes.at(node).end

    def value_of(self, int node):
        return self.value(node, self.standing(node).penalty)

    def trace(self, int node):
        """Own actions back from a node, and then the sender of the timeline that they start from, with its handle.

        An action is its number in the ground task, when it begins, its duration, its cost, and its tallies.
        """
        cdef vector[Ratio] tallies
        cdef Node last = self.nodes.at(node)
        cdef Arrival arrival
        actions = []
        while last.action >= 0 or last.action == OBSERVED:
            if last.action >= 0:
                tallies.clear()
                cost = self.cost_of(last.parent, last.action, &tallies)
                actions.append((self.task.ground_id[last.action], last.begins, last.duration, cost, [t.num for t in tallies]))
            last = self.nodes[last.parent]
        if last.action == NONE:
            return actions, None
        arrival = self.arrivals[last.arrival]
        return actions, (arrival.sender, self.handles[arrival.first_handle + arrival.sender])
