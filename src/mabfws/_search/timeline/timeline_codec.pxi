# Timelines on the wire. The message `Timeline` of peer.proto describes the fields.

cdef packed struct WireStamp:
    uint32_t index
    int64_t time


@cython.final
cdef class TimelineCodec:
    cdef Timelines tree
    cdef Task task
    cdef Tokens tokens
    cdef object seal
    cdef dict handle_of, node_of
    cdef bint is_precise

    def __init__(self, Timelines tree, Tokens tokens, seal, bint is_precise):
        """`seal` hides a node's number. Unless it `is_precise`, one time stands for those of all public variables."""
        self.tree, self.task, self.tokens, self.seal, self.is_precise = tree, tree.task, tokens, seal, is_precise
        self.handle_of, self.node_of = {}, {0: 0}

    def node(self, handle):
        if handle not in self.node_of:
            raise MalformedError("a timeline that was never sent")
        return self.node_of[handle]

    def pack(self, int node):
        """The fields of its message."""
        cdef Timelines tree = self.tree
        cdef Node last = tree.nodes.at(node)
        cdef Standing own = tree.own_standing(node)
        cdef vector[char] tokens
        cdef vector[word] handles = vector[word](tree.agents)
        cdef int agent
        tree.load(node)
        if node not in self.handle_of:
            self.handle_of[node] = int.from_bytes(self.seal(node.to_bytes(4, "little"))[:8], "little") | 1
            self.node_of[self.handle_of[node]] = node
        for agent in range(tree.agents):
            agent_token = self.tokens.of(agent, tree.state(node))
            append_bytes(tokens, self.tokens.token(agent_token), sizeof(Token))
            if last.arrival != NONE:
                handles[agent] = tree.handles[tree.arrivals[last.arrival].first_handle + agent]
        handles[tree.me] = self.handle_of[node]
        if last.arrival != NONE:
            own.unmet += tree.arrivals[last.arrival].owed
            own.penalty += tree.arrivals[last.arrival].penalty
        return {
            "public": (<const char*>tree.state(node))[:8 * self.task.public_words],
            "tokens": as_bytes(tokens),
            "handles": handles,
            "owed": own.unmet,
            "unseen": last.unseen,
            "penalty": signed_bytes(own.penalty),
            "cost": signed_bytes(last.cost),
            "end": last.end,
            **self.times_of(node),
        }

    cdef dict times_of(self, int node):
        cdef Timelines tree = self.tree
        cdef vector[char] stamps, holds
        cdef vector[int] indices
        cdef vector[Hold] held = self.holds_of(node)
        cdef WireStamp stamp
        cdef int64_t latest = 0
        cdef int index
        cdef Hold hold
        for index in tree.touched:
            if index < 3 * self.task.public_facts:
                indices.push_back(index)
                latest = max(latest, tree.stamps[index])
        if not self.is_precise:
            return {"latest": latest, "keepers": sorted({hold.agent for hold in held if hold.until == NONE})}
        sort(indices.begin(), indices.end())
        for index in indices:
            stamp = WireStamp(index, tree.stamps[index])
            append_bytes(stamps, &stamp, sizeof(WireStamp))
        for hold in held:
            append_bytes(holds, &hold, sizeof(Hold))
        return {"stamps": as_bytes(stamps), "holds": as_bytes(holds)}

    cdef vector[Hold] holds_of(self, int node) except *:
        """Everyone's, sorted, so that they do not show which are of one step."""
        cdef Timelines tree = self.tree
        cdef int arrival = tree.nodes[node].arrival, i
        cdef Access access
        cdef Open step
        cdef Hold hold
        found = set()
        for i in range(<int>tree.arrivals[arrival].holds if arrival != NONE else 0):
            hold = tree.holds[tree.arrivals[arrival].first_hold + i]
            found.add((hold.agent, hold.variable, hold.until))
        for i in range(tree.nodes[node].opens):
            step = tree.open_at(node, i)
            for access in tree.timed.accesses[step.action]:
                if access.how & KEEPS and access.variable < self.task.public_facts:
                    found.add((tree.me, access.variable, NONE))
            for access in tree.timed.accesses[tree.timed.moves[step.action].end]:
                if access.how & WRITES and access.variable < self.task.public_facts:
                    found.add((tree.me, access.variable, step.latest))
        return [Hold(agent, variable, until) for agent, variable, until in sorted(found)]

    def unpack(self, message, int sender):
        """Add a peer's timeline to the tree, and return its node."""
        cdef Timelines tree = self.tree
        cdef vector[word] handles = message.handles
        if <int>handles.size() != tree.agents or message.unseen >= tree.agents or message.owed >= 1 << 30:
            raise MalformedError("a timeline of other agents")
        cdef int parent = self.node(handles[tree.me])
        cdef Standing own = tree.own_standing(parent)
        cdef Node new = tree.successor_of(parent, RECEIVED)
        cdef Arrival arrival = Arrival(sender, tree.handles.size(), tree.holds.size(), 0, message.owed - own.unmet, 0, 0)
        arrival.penalty, new.cost = amount_in(message.penalty) - own.penalty, amount_in(message.cost)
        if new.cost and not tree.tells_costs:
            raise MalformedError("a cost, in a search that has none")
        if arrival.owed < 0 or arrival.penalty < 0 or not (parent or message.unseen):
            raise MalformedError("a timeline without this agent's part")
        new.end, new.unseen, new.arrival = time_in(message.end), message.unseen, tree.arrivals.size()
        self.read_state(parent, message.public, message.tokens)
        self.read_times(message)
        new.stamps, arrival.holds = tree.raised.size() - new.first_stamp, tree.holds.size() - arrival.first_hold
        arrival.lasts = message.latest >> 10 if arrival.owed else 0
        for place in range(arrival.first_hold, tree.holds.size()):
            arrival.lasts += tree.holds[place].until >> 10
        tree.handles.insert(tree.handles.end(), handles.begin(), handles.end())
        tree.arrivals.push_back(arrival)
        return tree.store(new)

    cdef int read_state(self, int parent, bytes public, bytes tokens) except -1:
        cdef word* state = self.tree.scratch.data()
        cdef vector[uint32_t] members = self.tokens.no_members()
        cdef int agent, fluent, spare = self.task.public_facts % 64
        if len(public) != 8 * self.task.public_words or <size_t>len(tokens) != self.tree.agents * sizeof(Token):
            raise MalformedError("a state of the wrong length")
        memcpy(state, self.tree.state(parent), 8 * self.tree.words)
        memcpy(state, <char*>public, len(public))
        if spare and state[self.task.public_facts // 64] >> spare:
            raise MalformedError("a state with a fact that does not exist")
        for fluent in range(self.task.public_fluents()):
            if not is_valid_ratio(self.task.numeric.arithmetic.value(fluent, state)):
                raise MalformedError("a state with a value that is no number")
        for agent in range(self.tree.agents):
            members[agent] = self.tokens.accept(<char*>tokens + agent * sizeof(Token))
        state[self.task.words] = self.tokens.context(members.data())
        self.task.normalize(state)
        return 0

    cdef int read_times(self, message) except -1:
        cdef Timelines tree = self.tree
        cdef bytes stamps = message.stamps, holds = message.holds
        cdef int64_t latest = time_in(message.latest)
        cdef int variable
        cdef WireStamp stamp
        cdef Hold hold
        cdef size_t at
        if len(stamps) % sizeof(WireStamp) or len(holds) % sizeof(Hold) or len(message.keepers) > tree.agents:
            raise MalformedError("times that are cut short")
        if (latest or message.keepers) if self.is_precise else (stamps or holds):
            raise MalformedError("times of another level")
        for at in range(len(stamps) // sizeof(WireStamp)):
            memcpy(&stamp, <char*>stamps + at * sizeof(WireStamp), sizeof(WireStamp))
            if stamp.index >= <uint32_t>(3 * self.task.public_facts) or not 0 < stamp.time <= FOREVER + GAP:
                raise MalformedError("a time for a fact that does not exist, or an impossible one")
            tree.raised.push_back(Stamp(stamp.index, stamp.time))
        for at in range(len(holds) // sizeof(Hold)):
            memcpy(&hold, <char*>holds + at * sizeof(Hold), sizeof(Hold))
            if not (0 <= hold.variable < self.task.public_facts and 0 <= hold.agent < tree.agents):
                raise MalformedError("a hold of a fact that does not exist")
            if not NONE <= hold.until <= 2 * FOREVER:
                raise MalformedError("an impossible time")
            if hold.agent != tree.me:
                tree.holds.push_back(hold)
        for variable in range(self.task.public_facts if latest else 0):
            tree.raised.push_back(Stamp(3 * variable + 1, latest))
        for agent in message.keepers:
            if agent >= tree.agents:
                raise MalformedError("an agent that does not exist")
            for variable in range(self.task.public_facts if agent != tree.me else 0):
                tree.holds.push_back(Hold(agent, variable, NONE))
        return 0


cdef bytes signed_bytes(amount):
    return amount.to_bytes(16, "little", signed=True) if amount else b""


cdef int128 amount_in(bytes data) except? -1:
    amount = int.from_bytes(data[:16], "little", signed=True)
    if len(data) not in (0, 16) or abs(amount) >= 1 << 124:
        raise MalformedError("an impossible cost")
    return amount


cdef int64_t time_in(time) except -1:
    if time > FOREVER + GAP:
        raise MalformedError("an impossible time")
    return time
