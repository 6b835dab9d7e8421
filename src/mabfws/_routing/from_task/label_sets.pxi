# The cheapest private steps with which an agent can perform a given sequence of public projections.

cdef enum:
    FINISH = -2  # in place of a projection: meet the private goals
    MAX_LABELS = 24
    MAX_LABEL_BYTES = 1 << 26


cdef struct Label:
    double cost  # more than the label set's cheapest
    int state
    int origin, node, action  # the label before, the node in its tree of shortest paths, and the public action
    float service  # the cost of that action
    float running  # that of the longest of the last steps, which only read its state; more such steps run beside them


cdef struct Leg:
    double cost
    int label_set  # NONE if there is none
    float service  # negated for a step that does not occupy the vehicle


cdef inline float travel_of(Leg leg) noexcept:
    """From the end of the vehicle's last step to the start of this one: negative if they overlap."""
    if leg.service < 0:
        return -INFINITY
    return leg.cost - leg.service if leg.cost < leg.service * (1 - 1e-6) else max(leg.cost - leg.service, 0)


@cython.final
cdef class LabelSets:
    """A *label* is a private state with a cost, as in labelling algorithms for shortest paths with resources. A *label
    set* has the undominated labels in which a sequence of projections can end, each with its cost above the cheapest.

    Often there is just one. A robot with a battery has one for each level, so it charges where that costs least for all
    that follows. Label sets are numbered and the legs between them remembered, so trying a sequence takes a look-up a
    step. Set 0 is the initial state.
    """

    cdef Task task
    cdef ProjectedActions projected
    cdef ShortestPaths paths
    # an action's private preconditions; the last list of each has the private goals
    cdef Lists other_pre, location_pre, derived_pre
    cdef Table states  # of private words; the extra word is the location
    cdef Table sets  # by a hash; the extra words are the range of its `labels`
    cdef Table legs
    cdef vector[Label] labels, found
    cdef vector[word] origin, state, successor
    cdef int64_t own_work
    cdef bint overlaps

    def __init__(self, Task task, bint with_private_subgoals, Vehicles vehicles=None, int vehicle=0, bint overlaps=False):
        """Of one vehicle, or else of the whole agent. If it `overlaps`, a step costs only the time that it adds."""
        cdef Lists goals = Lists()
        cdef int action
        self.task, self.projected = task, ProjectedActions(task) if vehicles is None else vehicles.projected
        self.overlaps = overlaps and vehicles is not None
        self.origin.resize(task.words + 1)
        self.state = self.successor = self.origin
        self.paths = ShortestPaths(task, with_private_subgoals, vehicles, vehicle)
        self.begin()
        self.other_pre, self.location_pre, self.derived_pre = Lists(), Lists(), Lists()
        for action in range(task.actions):
            self.split(task.pre, action)
        goals.add_list([goal for goal in list(task.goals)[task.public_goals:] if vehicles is None or vehicles.of_fact[goal] == vehicle])
        self.split(goals, 0)

    cdef int split(self, Lists lists, int index) except -1:
        cdef int i, fact
        for i in range(lists.size(index)):
            fact = lists.at(index)[i]
            if has(self.projected.public.data(), fact):
                continue
            if fact >= 64 * self.task.own_words:
                self.derived_pre.append(fact)
            elif has(self.paths.location_mask.data(), fact):
                self.location_pre.append(fact - 64 * self.task.public_words)
            else:
                self.other_pre.append(fact)
        self.other_pre.close()
        self.location_pre.close()
        return self.derived_pre.close()

    cdef int begin(self) except -1:
        self.states, self.sets, self.legs = Table(self.paths.width, 1), Table(1, 2), Table(1, sizeof(Leg) // 8)
        self.labels.clear()
        self.found.clear()
        memcpy(self.successor.data(), self.task.init.data(), 8 * self.task.words)
        self.found.push_back(Label(0, self.keep_successor(), NONE, NONE, NONE, 0, 0))
        return self.intern_found()

    cdef int trim(self) except -1:
        """Bound the memory. The numbers of label sets do not outlive this."""
        cdef ShortestPaths old = self.paths
        if self.memory <= MAX_LABEL_BYTES:
            return 0
        self.own_work += old.work
        self.paths = ShortestPaths(self.task, old.with_private_subgoals, old.vehicles, old.vehicle)
        return self.begin()

    cdef bint can_perform(self, int projection) noexcept:
        cdef int i
        for i in range(self.projected.actions.size(projection) if self.projected.is_own(projection) else 0):
            if self.paths.owns(self.projected.actions.at(projection)[i]):
                return True
        return False

    cdef inline int64_t work(self) noexcept:
        return self.own_work + self.paths.work

    @property
    def memory(self):
        tables = self.states.memory() + self.sets.memory() + self.legs.memory()
        return tables + self.paths.memory() + sizeof(Label) * self.labels.size()

    cdef inline const word* cheapest_state(self, int label_set) noexcept:
        return self.states.at(self.labels[self.sets.extra(label_set)[0]].state)

    cdef inline Leg follow(self, int label_set, int projection) except *:
        cdef word key = <word>label_set << 32 | <uint32_t>projection
        cdef int index = self.legs.intern(&key)
        cdef Leg leg = Leg(0, NONE, 0)
        self.own_work += 25
        if self.legs.is_new:
            self.extend(label_set, projection)
            if not self.found.empty():
                leg = Leg(self.found[0].cost, self.intern_found(), self.found[0].service)
            (<Leg*>self.legs.extra(index))[0] = leg
        return (<Leg*>self.legs.extra(index))[0]

    cdef int keep_successor(self) except -1:
        cdef int state = self.states.intern(self.successor.data() + self.task.public_words)
        if self.states.is_new:
            self.states.extra(state)[0] = self.paths.location_of(self.successor.data())
        return state

    cdef int intern_found(self) except -1:
        cdef word key = 0
        cdef Label label
        cdef int label_set
        for label in self.found:
            key = mix(mix(key + label.state + 1) + cost_rank(<cost_t>((label.cost - self.found[0].cost) * 1e18)))
            key += cost_rank(<cost_t>(label.running * 1e18))
        label_set = self.sets.intern(&key)
        if self.sets.is_new:
            self.sets.extra(label_set)[0] = self.labels.size()
            for label in self.found:
                label.cost -= self.found[0].cost
                self.labels.push_back(label)
            self.sets.extra(label_set)[1] = self.labels.size()
        return label_set

    cdef int extend(self, int label_set, int projection) except -1:
        """Fill `found` with the cheapest labels after one more projection, the very cheapest first."""
        cdef int first = self.sets.extra(label_set)[0], origin, i
        self.found.clear()
        for origin in range(<int>self.sets.extra(label_set)[1] - first if self.projected.is_own(projection) else 0):
            memcpy(self.origin.data() + self.task.public_words, self.states.at(self.labels[first + origin].state), 8 * self.paths.width)
            if projection == FINISH:
                self.extend_by(first, origin, self.task.actions)
            for i in range(0 if projection == FINISH else self.projected.actions.size(projection)):
                if self.paths.owns(self.projected.actions.at(projection)[i]):
                    self.extend_by(first, origin, self.projected.actions.at(projection)[i])
        self.own_work += 200
        return 0

    cdef int extend_by(self, int first, int origin, int action) except -1:
        """Try an action from each location that a label can get to."""
        cdef Label start = self.labels[first + origin]
        cdef int location = self.states.extra(start.state)[0], index, i
        cdef PathNode node
        cdef double service = 0, running
        cdef int use = self.paths.vehicles.use[action] if self.overlaps and action < self.task.actions else <int>CHANGES
        self.own_work += 10
        if not self.other_pre.all_in(action, self.origin.data()):
            return 0
        self.paths.explore(location)
        for index in range(<int>self.paths.trees[location].size()):
            node = self.paths.trees[location][index]
            self.own_work += 4
            if self.found.size() == MAX_LABELS and start.cost + node.cost >= self.found.back().cost:
                break
            if not self.location_pre.all_in(action, self.paths.locations.at(node.location)):
                continue
            for i in range(self.task.public_words, self.task.own_words):
                self.state[i] = (
                    self.origin[i] & ~self.paths.location_mask[i]
                    | self.paths.locations.at(node.location)[i - self.task.public_words]
                )
            self.task.normalize(self.state.data())
            self.own_work += 100 + self.task.words + 8 * self.task.axiom_kind.size()
            if not self.derived_pre.all_in(action, self.state.data()):
                continue
            if action == self.task.actions:
                return self.add_label(Label(start.cost + node.cost, start.state, origin, index, NONE, 0, 0))
            if not self.task.allows(action, self.state.data(), True):
                continue
            service = <double>self.task.apply(action, self.state.data(), self.successor.data()) / 1e18
            if use == IGNORES:
                return self.add_label(Label(start.cost, start.state, origin, index, action, -service, start.running))
            running = start.running if use == READS and not index else 0
            self.add_label(Label(
                start.cost + node.cost + max(service - running, 0), self.keep_successor(), origin, index, action, service,
                max(service, running) if use == READS else 0,
            ))
        return 0

    cdef int add_label(self, Label label) except -1:
        cdef size_t i
        for i in range(self.found.size()):
            if self.found[i].cost <= label.cost and self.dominates(self.found[i].state, label.state):
                return 0
        for i in reversed(range(self.found.size())):
            if self.found[i].cost >= label.cost and self.dominates(label.state, self.found[i].state):
                self.found.erase(self.found.begin() + i)
        i = self.found.size()
        while i and self.found[i - 1].cost > label.cost:
            i -= 1
        self.found.insert(self.found.begin() + i, label)
        if self.found.size() > MAX_LABELS:
            self.found.pop_back()
        return 0

    cdef inline bint dominates(self, int one, int other) noexcept:
        """Whether a state has the same facts as another, and no worse value."""
        cdef int i, first = self.task.public_words
        if one == other or not self.task.has_values:
            return one == other
        for i in range(self.paths.width):
            if (self.states.at(one)[i] ^ self.states.at(other)[i]) & self.task.fact_mask[first + i]:
                return False
        return self.task.numeric.arithmetic.dominates(self.states.at(one), self.states.at(other), first)

    def projections_of(self, actions):
        """For actions of the ground task; -1 for one that has none."""
        found = dict.fromkeys(actions, <int>NONE)
        found.update(
            {
                self.task.ground_id[action]: self.projected.projection_of[action]
                for action in range(self.task.actions)
                if self.task.ground_id[action] in found
            }
        )
        return [found[action] for action in actions]

    def leg(self, int label_set, int projection):
        """The cost of going on to a projection, and the label set then; None if it cannot."""
        if not 0 <= <size_t>label_set < self.sets.size:
            raise IndexError(label_set)
        cdef Leg leg = Leg(0, NONE, 0) if projection == NONE else self.follow(label_set, projection)
        return None if leg.label_set == NONE else (leg.cost, leg.label_set)

    @property
    def work_done(self):
        return self.work()

    def to_actions(self, vector[uint32_t] projections, actors, int me):
        """For each of this agent's steps in a partial plan, and then for its private goals, the actions that do it.

        An action comes as its number in the ground task, and its cost and duration.
        """
        cdef vector[vector[Label]] layers
        cdef vector[int] starts, actions
        cdef Label label
        cdef int label_set = 0, projection, best = 0, layer, location, node
        own = [projection for projection, actor in zip(self.projected.projections.read(projections, len(actors)), actors) if actor == me]
        for projection in own + [<int>FINISH]:
            starts.push_back(self.sets.extra(label_set)[0])
            self.extend(label_set, projection)
            if self.found.empty():
                raise MalformedError("a partial plan with steps that this agent cannot take")
            layers.push_back(self.found)
            label_set = self.intern_found()
        runs = []
        for layer in reversed(range(<int>layers.size())):
            label = layers[layer][best]
            best, node = label.origin, label.node
            location = self.states.extra(self.labels[starts[layer] + best].state)[0]
            run = [] if label.action == NONE else [label.action]
            while node:
                run.append(self.paths.trees[location][node].action)
                node = self.paths.trees[location][node].parent
            runs.append(run[::-1])
        memcpy(self.successor.data(), self.task.init.data(), 8 * self.task.words)
        steps = [[(self.task.ground_id[action], self.run_step(action)) for action in run] for run in reversed(runs)]
        self.state.assign(self.state.size(), 0)
        return steps

    cdef tuple run_step(self, int action):
        self.state.swap(self.successor)
        return self.task.cost_and_duration(action, self.state.data(), self.task.apply(action, self.state.data(), self.successor.data()))
