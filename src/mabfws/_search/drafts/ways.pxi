# The cheapest private steps with which an agent can show a given sequence of sides.

cdef enum:
    FINISH = -2  # in place of a side: meet the private goals
    MOST_ARRIVALS = 24
    MOST_WAYS_BYTES = 1 << 26


cdef struct Arrival:
    double cost  # more than the way's cheapest
    int state
    int origin, place, action  # the arrival before, the place reached from there, and the public action
    float span  # the cost of that action


cdef struct Leg:
    double cost
    int way  # NONE if there is none
    float span


@cython.final
cdef class Ways:
    """A *way* is the private states in which a sequence of sides can end, each with its cost above the cheapest.

    Often there is just one. A robot with a battery has one for each level, so it charges where that costs least for all
    that follows. Ways are numbered and the legs between them remembered, so trying a sequence takes a look-up a step.
    Way 0 is the initial state.
    """

    cdef Task task
    cdef Outlook outlook
    cdef Roads roads
    cdef Lists still, mobile, derived  # an action's private preconditions; the last list of each has the private goals
    cdef Table states  # of private words; the extra word is the spot
    cdef Table ways  # by a hash; the extra words are the range of its `arrivals`
    cdef Table legs
    cdef vector[Arrival] arrivals, found
    cdef vector[word] origin, state, successor
    cdef int64_t own_work

    def __init__(self, Task task, bint with_chores, Units units=None, int unit=0):
        """Of one unit, or else of the whole agent."""
        cdef Lists goals = Lists()
        cdef int action
        self.task, self.outlook = task, Outlook(task) if units is None else units.outlook
        self.origin.resize(task.words + 1)
        self.state = self.successor = self.origin
        self.roads = Roads(task, with_chores, units, unit)
        self.begin()
        self.still, self.mobile, self.derived = Lists(), Lists(), Lists()
        for action in range(task.actions):
            self.split(task.pre, action)
        goals.add_list([goal for goal in list(task.goals)[task.public_goals:] if units is None or units.of_fact[goal] == unit])
        self.split(goals, 0)

    cdef int split(self, Lists lists, int index) except -1:
        cdef int i, fact
        for i in range(lists.size(index)):
            fact = lists.at(index)[i]
            if has(self.outlook.public.data(), fact):
                continue
            if fact >= 64 * self.task.own_words:
                self.derived.append(fact)
            elif has(self.roads.mobile.data(), fact):
                self.mobile.append(fact - 64 * self.task.public_words)
            else:
                self.still.append(fact)
        self.still.close()
        self.mobile.close()
        return self.derived.close()

    cdef int begin(self) except -1:
        self.states, self.ways, self.legs = Table(self.roads.width, 1), Table(1, 2), Table(1, sizeof(Leg) // 8)
        self.arrivals.clear()
        self.found.clear()
        memcpy(self.successor.data(), self.task.init.data(), 8 * self.task.words)
        self.found.push_back(Arrival(0, self.keep_successor(), NONE, NONE, NONE, 0))
        return self.way_of_found()

    cdef int trim(self) except -1:
        """Bound the memory. The numbers of ways do not outlive this."""
        cdef Roads old = self.roads
        if self.memory <= MOST_WAYS_BYTES:
            return 0
        self.own_work += old.work
        self.roads = Roads(self.task, old.with_chores, old.units, old.unit)
        return self.begin()

    cdef bint can_show(self, int side) noexcept:
        cdef int i
        for i in range(self.outlook.actions.size(side) if self.outlook.is_own(side) else 0):
            if self.roads.owns(self.outlook.actions.at(side)[i]):
                return True
        return False

    cdef inline int64_t work(self) noexcept:
        return self.own_work + self.roads.work

    @property
    def memory(self):
        tables = self.states.memory() + self.ways.memory() + self.legs.memory()
        return tables + self.roads.memory() + sizeof(Arrival) * self.arrivals.size()

    cdef inline const word* cheapest_state(self, int way) noexcept:
        return self.states.at(self.arrivals[self.ways.extra(way)[0]].state)

    cdef inline Leg follow(self, int way, int side) except *:
        cdef word key = <word>way << 32 | <uint32_t>side
        cdef int index = self.legs.intern(&key)
        cdef Leg leg = Leg(0, NONE, 0)
        self.own_work += 25
        if self.legs.fresh:
            self.cross(way, side)
            if not self.found.empty():
                leg = Leg(self.found[0].cost, self.way_of_found(), min(self.found[0].span, self.found[0].cost))
            (<Leg*>self.legs.extra(index))[0] = leg
        return (<Leg*>self.legs.extra(index))[0]

    cdef int keep_successor(self) except -1:
        cdef int state = self.states.intern(self.successor.data() + self.task.public_words)
        if self.states.fresh:
            self.states.extra(state)[0] = self.roads.spot_of(self.successor.data())
        return state

    cdef int way_of_found(self) except -1:
        cdef word key = 0
        cdef Arrival arrival
        cdef int way
        for arrival in self.found:
            key = mix(mix(key + arrival.state + 1) + cost_rank(<cost_t>((arrival.cost - self.found[0].cost) * 1e18)))
        way = self.ways.intern(&key)
        if self.ways.fresh:
            self.ways.extra(way)[0] = self.arrivals.size()
            for arrival in self.found:
                arrival.cost -= self.found[0].cost
                self.arrivals.push_back(arrival)
            self.ways.extra(way)[1] = self.arrivals.size()
        return way

    cdef int cross(self, int way, int side) except -1:
        """Fill `found` with the cheapest arrivals after one more side, the very cheapest first."""
        cdef int first = self.ways.extra(way)[0], origin, i
        self.found.clear()
        for origin in range(<int>self.ways.extra(way)[1] - first if self.outlook.is_own(side) else 0):
            memcpy(self.origin.data() + self.task.public_words, self.states.at(self.arrivals[first + origin].state), 8 * self.roads.width)
            if side == FINISH:
                self.approach(first, origin, self.task.actions)
            for i in range(0 if side == FINISH else self.outlook.actions.size(side)):
                if self.roads.owns(self.outlook.actions.at(side)[i]):
                    self.approach(first, origin, self.outlook.actions.at(side)[i])
        self.own_work += 200
        return 0

    cdef int approach(self, int first, int origin, int action) except -1:
        """Try an action from each place that an arrival can get to."""
        cdef Arrival start = self.arrivals[first + origin]
        cdef int spot = self.states.extra(start.state)[0], index, i
        cdef Place place
        cdef double span = 0
        self.own_work += 10
        if not self.still.all_in(action, self.origin.data()):
            return 0
        self.roads.explore(spot)
        for index in range(<int>self.roads.places[spot].size()):
            place = self.roads.places[spot][index]
            self.own_work += 4
            if self.found.size() == MOST_ARRIVALS and start.cost + place.cost >= self.found.back().cost:
                break
            if not self.mobile.all_in(action, self.roads.spots.at(place.spot)):
                continue
            for i in range(self.task.public_words, self.task.own_words):
                self.state[i] = self.origin[i] & ~self.roads.mobile[i] | self.roads.spots.at(place.spot)[i - self.task.public_words]
            self.task.settle(self.state.data())
            self.own_work += 100 + self.task.words + 8 * self.task.gate.size()
            if not self.derived.all_in(action, self.state.data()):
                continue
            if action == self.task.actions:
                return self.arrive(Arrival(start.cost + place.cost, start.state, origin, index, NONE, 0))
            if not self.task.allows(action, self.state.data(), True):
                continue
            span = <double>self.task.apply(action, self.state.data(), self.successor.data()) / 1e18
            self.arrive(Arrival(start.cost + place.cost + span, self.keep_successor(), origin, index, action, span))
        return 0

    cdef int arrive(self, Arrival arrival) except -1:
        cdef size_t i
        for i in range(self.found.size()):
            if self.found[i].cost <= arrival.cost and self.covers(self.found[i].state, arrival.state):
                return 0
        for i in reversed(range(self.found.size())):
            if self.found[i].cost >= arrival.cost and self.covers(arrival.state, self.found[i].state):
                self.found.erase(self.found.begin() + i)
        i = self.found.size()
        while i and self.found[i - 1].cost > arrival.cost:
            i -= 1
        self.found.insert(self.found.begin() + i, arrival)
        if self.found.size() > MOST_ARRIVALS:
            self.found.pop_back()
        return 0

    cdef inline bint covers(self, int one, int other) noexcept:
        """Whether a state has the same facts as another, and is as rich."""
        cdef int i, first = self.task.public_words
        if one == other or not self.task.has_values:
            return one == other
        for i in range(self.roads.width):
            if (self.states.at(one)[i] ^ self.states.at(other)[i]) & self.task.plain[first + i]:
                return False
        return self.task.figures.arithmetic.is_as_rich(self.states.at(one), self.states.at(other), first)

    def sides_of(self, actions):
        """For actions of the ground task; -1 for one that has none."""
        found = dict.fromkeys(actions, <int>NONE)
        found.update({self.task.source[action]: self.outlook.side_of[action] for action in range(self.task.actions) if self.task.source[action] in found})
        return [found[action] for action in actions]

    def leg(self, int way, int side):
        """The cost of going on to a side, and the way then; None if it cannot."""
        if not 0 <= <size_t>way < self.ways.size:
            raise IndexError(way)
        cdef Leg leg = Leg(0, NONE, 0) if side == NONE else self.follow(way, side)
        return None if leg.way == NONE else (leg.cost, leg.way)

    @property
    def work_done(self):
        return self.work()

    def spell_out(self, vector[uint32_t] sides, actors, int me):
        """For each of this agent's steps in a draft, and then for its private goals, the actions that do it.

        An action comes as its number in the ground task, and its bill.
        """
        cdef vector[vector[Arrival]] layers
        cdef vector[int] starts, actions
        cdef Arrival arrival
        cdef int way = 0, side, best = 0, layer, spot, place
        own = [side for side, actor in zip(self.outlook.sides.read(sides, len(actors)), actors) if actor == me]
        for side in own + [<int>FINISH]:
            starts.push_back(self.ways.extra(way)[0])
            self.cross(way, side)
            if self.found.empty():
                raise MalformedError("a draft with steps that this agent cannot take")
            layers.push_back(self.found)
            way = self.way_of_found()
        runs = []
        for layer in reversed(range(<int>layers.size())):
            arrival = layers[layer][best]
            best, place = arrival.origin, arrival.place
            spot = self.states.extra(self.arrivals[starts[layer] + best].state)[0]
            run = [] if arrival.action == NONE else [arrival.action]
            while place:
                run.append(self.roads.places[spot][place].action)
                place = self.roads.places[spot][place].parent
            runs.append(run[::-1])
        memcpy(self.successor.data(), self.task.init.data(), 8 * self.task.words)
        priced = [[(self.task.source[action], self.price(action)) for action in run] for run in reversed(runs)]
        self.state.assign(self.state.size(), 0)
        return priced

    cdef tuple price(self, int action):
        self.state.swap(self.successor)
        return self.task.bill(action, self.state.data(), self.task.apply(action, self.state.data(), self.successor.data()))
