cdef enum:
    AHEAD = 8  # actions: the canonical order jumps about in memory


@cython.final
cdef class Task:
    def __init__(self, ground, bint prune=False):
        """With `prune`, private facts and actions that cannot help any public fact or goal are left out."""
        cdef LoadedTask loaded = LoadedTask(ground)
        self.public_facts, self.public_goals, self.facts = loaded.public_facts, len(ground.public_goals), loaded.facts
        self.public_words, self.own_words = loaded.first_private // 64, loaded.first_derived // 64
        self.words = self.facts // 64
        self.successors, self.is_black_box = ground.successors, ground.successors is not None
        self.black_box_adds = packed(ground.black_box_adds, self.words)
        self.costs = list(loaded.costs)
        if prune and not self.is_black_box:
            loaded.keep_relevant()
        self.schemas = len(ground.blocks)
        self._take_over(loaded, CanonicalOrder(loaded, self.is_black_box))
        loaded = None
        self.mean_cost = self.compute_mean_cost()
        self.classify()
        self.normalize(self.init.data())
        self.choose_watchers()

    def _take_over(self, LoadedTask loaded, CanonicalOrder order):
        """Take the loaded facts and useful actions, in the canonical order."""
        cdef const int* number = order.number.data()
        cdef vector[int] effects
        cdef int place, action, effect, fact
        self.pre, self.condition, self.add, self.delete, self.inputs = Lists(), Lists(), Lists(), Lists(), Lists()
        if loaded.numeric is not None:
            self.numeric = NumericActions(loaded.numeric.arithmetic, self.condition, loaded.numeric.cost_is_duration)
        self.ground_id, self.actions, self.renumbered = order.actions, order.actions.size(), order.number
        self.pre.reserve_as(loaded.pre)
        self.condition.reserve_as(loaded.condition)
        self.add.reserve_as(loaded.add)
        self.delete.reserve_as(loaded.delete)
        self.schema.reserve(self.actions)
        self.first_effect.reserve(self.actions + 1)
        self.cost_index.reserve(loaded.cost_index.size())
        for place in range(self.actions):
            action = self.ground_id[place]
            if place + 2 * AHEAD < self.actions:
                loaded.fetch(self.ground_id[place + 2 * AHEAD], self.ground_id[place + AHEAD])
            self.schema.push_back(loaded.schema[action])
            self.pre.add_renumbered(loaded.pre, action, number)
            self.first_effect.push_back(self.add.count())
            order.list_effects(action, effects)
            for effect in effects:
                self.condition.add_renumbered(loaded.condition, effect, number)
                self.add.add_renumbered(loaded.add, effect, number)
                self.delete.add_renumbered(loaded.delete, effect, number)
                self.cost_index.push_back(loaded.cost_index[effect])
            if self.numeric is not None:
                self.numeric.copy(loaded.numeric, action, effects)
        self.first_effect.push_back(self.add.count())
        for fact in order.derived:
            self.axiom_kind.push_back(loaded.axiom_kind[fact - loaded.first_derived])
            self.inputs.add_renumbered(loaded.inputs, fact - loaded.first_derived, number)
            if self.numeric is not None:
                self.numeric.add_derived(loaded.numeric.comparison_of[fact - loaded.first_derived])
        self.init.resize(self.words)
        self.relevant.resize(self.words)
        for fact in range(self.facts):
            if has(loaded.init.data(), fact):
                put(self.init.data(), number[fact])
            if has(loaded.relevant.data(), fact):
                put(self.relevant.data(), number[fact])
        for fact in loaded.goals:
            self.goals.push_back(number[fact])
        sort(self.goals.begin(), self.goals.begin() + self.public_goals)
        sort(self.goals.begin() + self.public_goals, self.goals.end())
        self.index_values(number)

    cdef int index_values(self, const int* number) except -1:
        cdef int fluent, i
        self.fact_mask.assign(self.words, ~(<word>0))
        self.markers.resize(self.words)
        for fluent in range(<int>self.numeric.arithmetic.fluents.size() if self.numeric is not None else 0):
            self.has_values = True
            for i in range(2):
                self.marker_of.push_back(number[self.numeric.arithmetic.marker_of(fluent) + i])
                put(self.markers.data(), self.marker_of.back())
            for i in range(self.numeric.arithmetic.fluents[fluent].place, self.numeric.arithmetic.fluents[fluent].place + RATIO_WORDS):
                self.fact_mask[i], self.relevant[i] = 0, ~(<word>0)
        return 0

    cdef list novelty_mask(self, int first_word, int end):
        return list(self.fact_mask)[first_word:end] if self.has_values else []

    @property
    def has_overflowed(self):
        """Whether a step was left out only because a number grew too long."""
        return self.numeric is not None and self.numeric.arithmetic.has_overflowed

    cdef cost_t compute_mean_cost(self) noexcept:
        cdef cost_t total = 0
        cdef int action
        for action in range(self.actions):
            total += self.costs[self.cost_index[self.first_effect[action]]] // self.actions
        return total or 1

    cdef int classify(self) except -1:
        """An action is public if it reads or writes a public fact, itself or through a derived one."""
        cdef vector[word] public = first_facts(self.public_facts, self.words)
        cdef vector[uint8_t] changes_public  # by schema
        cdef int i, action, effect
        cdef bint found, changes
        changes_public.resize(self.schemas)
        for i in range(self.inputs.count()):
            if touches(self.inputs, i, public.data()):
                put(public.data(), self.own_words * 64 + i)
        for action in range(self.actions):
            found = touches(self.pre, action, public.data())
            for effect in range(self.first_effect[action], self.first_effect[action + 1]):
                changes = touches(self.add, effect, public.data()) or touches(self.delete, effect, public.data())
                found |= changes or touches(self.condition, effect, public.data())
                changes_public[self.schema[action]] |= changes
            self.is_public.push_back(found)
        for action in range(self.actions):
            self.is_private_subgoal.push_back(changes_public[self.schema[action]] > self.is_public[action])
        return 0

    cdef int choose_watchers(self) except -1:
        """Each action is watched by the precondition least likely to hold: false at first, and needed by few."""
        cdef vector[int] users = vector[int](self.facts)
        cdef Lists watched = Lists()
        cdef int action, i, fact, best
        cdef int64_t score, lowest
        for fact in self.pre.items:
            users[fact] += 1
        watched.reserve(self.actions, self.actions)
        for action in range(self.actions):
            best, lowest = self.facts, (<int64_t>1) << 62
            for i in range(self.pre.size(action)):
                fact = self.pre.at(action)[i]
                score = (<int64_t>has(self.init.data(), fact) << 32) + users[fact]
                if score < lowest:
                    best, lowest = fact, score
            watched.append(best)
            watched.close()
        self.watchers = watched.inverted(self.facts + 1)
        return 0

    cdef int applicable(self, const word* state, int* scratch, vector[int]& found) except -1 nogil:
        """Fill `found`, and return the number of actions tried. `scratch` has room for every fact and one more."""
        cdef int count = list_facts(state, NULL, self.words, scratch), tried = count, i, j
        cdef const int* watchers
        scratch[count] = self.facts
        found.clear()
        for i in range(count + 1):
            watchers = self.watchers.at(scratch[i])
            tried += self.watchers.size(scratch[i])
            for j in range(self.watchers.size(scratch[i])):
                if self.pre.all_in(watchers[j], state):
                    found.push_back(watchers[j])
        if self.numeric is not None:
            tried += 10 * found.size()
            count = 0
            for i in range(0 if self.numeric.has_overflowed_axiom(state) else <int>found.size()):
                found[count] = found[i]
                count += self.numeric.allows(found[i], state, False)
            found.resize(count)
        return tried

    cdef tuple cost_and_duration(self, int action, const word* state, cost_t cost):
        """A step's cost and duration, given what a search took for its cost."""
        cdef CostAndDuration totals = (
            CostAndDuration(cost, 0)
            if self.numeric is None or self.is_black_box
            else self.numeric.cost_and_duration(action, state)
        )
        return totals.cost, totals.duration
