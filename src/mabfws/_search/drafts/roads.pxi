# Where an agent's private actions lead, and at what cost.

cdef enum:
    MOST_PLACES = 2500  # that are kept as reachable from one spot


cdef struct Place:
    double cost
    int spot
    int parent  # among the places of the same spot
    int action


@cython.final
cdef class Roads:
    """A *spot* is the part of a private state that private actions read or change: a robot's position, but not its load.

    So one search for cheapest paths serves every state with the same spot.
    """

    cdef Task task
    cdef int width
    cdef bint with_chores, has_values
    cdef Units units  # or None, for the whole agent
    cdef int unit
    cdef vector[word] mobile, state, successor
    cdef Table spots
    cdef vector[vector[Place]] exits, places  # by spot; the second is empty until it has been asked for
    cdef vector[uint8_t] has_exits
    cdef vector[int] visit, scratch
    cdef size_t kept
    cdef int64_t work

    def __init__(self, Task task, bint with_chores, Units units, int unit):
        cdef int action, effect, gate, mark, i
        self.task, self.width = task, task.own_words - task.public_words
        self.spots, self.with_chores, self.units, self.unit = Table(self.width), with_chores, units, unit
        self.mobile.resize(task.words + 1)
        self.state = self.successor = self.mobile
        self.scratch.resize(task.facts + 1)
        for action in range(task.actions):
            if self.takes(action):
                self.mark(task.pre, action)
                for effect in range(task.first_effect[action], task.first_effect[action + 1]):
                    self.mark(task.condition, effect)
                    self.mark(task.add, effect)
                    self.mark(task.delete, effect)
        for gate in reversed(range(task.inputs.count())):
            if has(self.mobile.data(), 64 * task.own_words + gate):
                self.mark(task.inputs, gate)
        for mark in range(<int>task.mark_of.size()):
            for i in range(RATIO_WORDS if has(self.mobile.data(), task.mark_of[mark]) else 0):
                self.mobile[task.figures.arithmetic.fluents[mark // 2].place + i] = ~(<word>0)
                self.has_values = True

    cdef inline bint owns(self, int action) noexcept:
        return self.units is None or self.units.of_action[action] == self.unit

    cdef inline bint takes(self, int action) noexcept:
        return self.owns(action) and not self.task.is_public[action] and (self.with_chores or not self.task.is_chore[action])

    cdef void mark(self, Lists lists, int index) noexcept:
        cdef int i
        for i in range(lists.size(index)):
            put(self.mobile.data(), lists.at(index)[i])

    cdef int spot_of(self, word* state) except -1:
        """It clears the state's other private facts."""
        cdef int i, spot
        for i in range(self.task.public_words, self.task.own_words):
            state[i] &= self.mobile[i]
        spot = self.spots.intern(state + self.task.public_words)
        self.exits.resize(self.spots.size)
        self.places.resize(self.spots.size)
        self.has_exits.resize(self.spots.size)
        self.visit.resize(self.spots.size)
        return spot

    cdef int find_exits(self, int spot) except -1:
        cdef vector[int] actions
        cdef double cost
        cdef int action, reached
        self.has_exits[spot] = True
        memcpy(self.state.data() + self.task.public_words, self.spots.at(spot), 8 * self.width)
        self.task.settle(self.state.data())
        self.work += 4 * self.task.applicable(self.state.data(), self.scratch.data(), actions)
        for action in actions:
            if self.takes(action):
                cost = <double>self.task.apply(action, self.state.data(), self.successor.data()) / 1e18
                reached = self.spot_of(self.successor.data())
                self.exits[spot].push_back(Place(cost, reached, NONE, action))
                self.work += 100 + 4 * self.task.gate.size()
        self.kept += self.exits[spot].size()
        return 0

    cdef int explore(self, int start) except -1:
        """Fill a spot's `places`: the cheapest first and, of those, the ones with the fewest steps.

        One that is dearer and no richer than another with the same facts is left out.
        """
        cdef priority_queue[pair[double, int]] open
        cdef vector[Place] offered, found
        cdef Place place, exit
        cdef Front front
        if not self.places[start].empty():
            return 0
        front = Front(self.task, self.task.public_words) if self.has_values else None
        offered.push_back(Place(0, start, NONE, NONE))
        open.push(pair[double, int](0, 0))
        while not open.empty() and found.size() < MOST_PLACES:
            place = offered[-open.top().second]
            open.pop()
            if self.visit[place.spot] == start + 1:
                continue
            self.visit[place.spot] = start + 1
            if front is not None and not front.admits(self.spots.at(place.spot), True):
                continue
            found.push_back(place)
            if not self.has_exits[place.spot]:
                self.find_exits(place.spot)
            for exit in self.exits[place.spot]:
                if self.visit[exit.spot] != start + 1:
                    open.push(pair[double, int](-place.cost - exit.cost, -<int>offered.size()))
                    offered.push_back(Place(place.cost + exit.cost, exit.spot, found.size() - 1, exit.action))
        self.work += 80 * offered.size()
        self.kept += found.size()
        self.places[start].swap(found)
        return 0

    cdef size_t memory(self) noexcept:
        return self.spots.memory() + sizeof(Place) * self.kept + 64 * self.spots.size
