# The ground task in arrays: which actions apply in a state, and what they make of it.

cdef enum:
    NEVER = -2
    NOT_GATE = 0
    AND_GATE = 1
    TEST_GATE = 3


@cython.final
cdef class Task:
    """One agent's actions. It does not change once built, so lanes on several threads share it.

    An action has one or more *effects*: the first always happens, the others where their condition holds.
    """

    cdef int public_facts, public_words, own_words, words, facts  # own_words: the public and private sections
    cdef int actions, schemas
    cdef vector[int] source  # by action: its number in the ground task
    cdef vector[int] renumbered  # by a fact's number in the ground task: its number here
    cdef vector[int] schema  # by action: the same for the instances of one
    cdef Lists pre  # by action
    cdef vector[int] first_effect  # by action, and one more
    cdef vector[uint8_t] is_public
    cdef vector[uint8_t] is_chore  # private, though other instances change public facts: loading in one's own yard
    cdef Lists condition, add, delete  # by effect
    cdef vector[int] price  # by effect: an index of `prices`
    cdef vector[cost_t] prices
    cdef cost_t usual_price  # of an action
    cdef Lists inputs  # by derived fact
    cdef vector[int] gate
    cdef Lists watchers  # by fact: the actions that are tried where it holds; the last list is tried everywhere
    cdef vector[word] init, kept  # `kept`: the facts that can matter
    cdef vector[int] goals  # the public ones, then the private
    cdef int public_goals
    cdef object successors  # of a black box
    cdef bint is_opaque
    cdef vector[word] opaque_adds
    cdef Figures figures  # None in a task without numbers or durations
    cdef bint has_values
    cdef vector[word] marks, plain  # the fluents' marks; and all bits but those of their values
    cdef vector[int] mark_of  # by fluent: the mark for its rising, and then that for its falling

    def __init__(self, ground, bint prune=False):
        """With `prune`, private facts and actions that cannot help any public fact or goal are left out."""
        cdef Loaded loaded = Loaded(ground)
        self.public_facts, self.public_goals, self.facts = loaded.public_facts, len(ground.public_goals), loaded.facts
        self.public_words, self.own_words, self.words = loaded.first_private // 64, loaded.first_derived // 64, self.facts // 64
        self.successors, self.is_opaque = ground.successors, ground.successors is not None
        self.opaque_adds = packed(ground.opaque_adds, self.words)
        self.prices = list(loaded.prices)
        if prune and not self.is_opaque:
            loaded.keep_relevant()
        self.schemas = len(ground.blocks)
        self.adopt(loaded, Canon(loaded, self.is_opaque))
        self.usual_price = self.mean_price()
        self.classify()
        self.settle(self.init.data())
        self.choose_watchers()

    cdef int adopt(self, Loaded loaded, Canon canon) except -1:
        """Take the loaded facts and useful actions, in the canonical order."""
        cdef const int* number = canon.number.data()
        cdef vector[int] effects
        cdef int action, effect, fact
        self.pre, self.condition, self.add, self.delete, self.inputs = Lists(), Lists(), Lists(), Lists(), Lists()
        if loaded.figures is not None:
            self.figures = Figures(loaded.figures.arithmetic, self.condition, loaded.figures.prices_time)
        self.source, self.actions, self.renumbered = canon.actions, canon.actions.size(), canon.number
        for action in self.source:
            self.schema.push_back(loaded.schema[action])
            self.pre.add_renumbered(loaded.pre, action, number)
            self.first_effect.push_back(self.add.count())
            canon.list_effects(action, effects)
            for effect in effects:
                self.condition.add_renumbered(loaded.condition, effect, number)
                self.add.add_renumbered(loaded.add, effect, number)
                self.delete.add_renumbered(loaded.delete, effect, number)
                self.price.push_back(loaded.price[effect])
            if self.figures is not None:
                self.figures.copy(loaded.figures, action, effects)
        self.first_effect.push_back(self.add.count())
        for fact in canon.derived:
            self.gate.push_back(loaded.gate[fact - loaded.first_derived])
            self.inputs.add_renumbered(loaded.inputs, fact - loaded.first_derived, number)
            if self.figures is not None:
                self.figures.add_derived(loaded.figures.test_of[fact - loaded.first_derived])
        self.init.resize(self.words)
        self.kept.resize(self.words)
        for fact in range(self.facts):
            if has(loaded.init.data(), fact):
                put(self.init.data(), number[fact])
            if has(loaded.kept.data(), fact):
                put(self.kept.data(), number[fact])
        for fact in loaded.goals:
            self.goals.push_back(number[fact])
        sort(self.goals.begin(), self.goals.begin() + self.public_goals)
        sort(self.goals.begin() + self.public_goals, self.goals.end())
        return self.note_values(number)

    cdef int note_values(self, const int* number) except -1:
        cdef int fluent, i
        self.plain.assign(self.words, ~(<word>0))
        self.marks.resize(self.words)
        for fluent in range(<int>self.figures.arithmetic.fluents.size() if self.figures is not None else 0):
            self.has_values = True
            for i in range(2):
                self.mark_of.push_back(number[self.figures.arithmetic.mark_of(fluent) + i])
                put(self.marks.data(), self.mark_of.back())
            for i in range(self.figures.arithmetic.fluents[fluent].place, self.figures.arithmetic.fluents[fluent].place + RATIO_WORDS):
                self.plain[i], self.kept[i] = 0, ~(<word>0)
        return 0

    cdef list novelty_mask(self, int first_word, int end):
        return list(self.plain)[first_word:end] if self.has_values else []

    cdef inline int public_fluents(self) noexcept nogil:
        return self.figures.arithmetic.public_fluents if self.has_values else 0

    @property
    def has_overflowed(self):
        """Whether a step was left out only because a number grew too long."""
        return self.figures is not None and self.figures.arithmetic.has_overflowed

    cdef cost_t mean_price(self) noexcept:
        cdef cost_t total = 0
        cdef int action
        for action in range(self.actions):
            total += self.prices[self.price[self.first_effect[action]]] // self.actions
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
            self.is_chore.push_back(changes_public[self.schema[action]] > self.is_public[action])
        return 0

    cdef int choose_watchers(self) except -1:
        """Each action is watched by the precondition least likely to hold: false at first, and needed by few."""
        cdef Lists users = self.pre.inverted(self.facts), watched = Lists()
        cdef int action, i, fact, best
        cdef int64_t score, lowest
        for action in range(self.actions):
            best, lowest = self.facts, (<int64_t>1) << 62
            for i in range(self.pre.size(action)):
                fact = self.pre.at(action)[i]
                score = (<int64_t>has(self.init.data(), fact) << 32) + users.size(fact)
                if score < lowest:
                    best, lowest = fact, score
            watched.append(best)
            watched.close()
        self.watchers = watched.inverted(self.facts + 1)
        return 0

    cdef inline void settle(self, word* state) noexcept nogil:
        """Clear the facts that cannot matter, and work out the derived ones."""
        cdef int i
        cdef bint value
        for i in range(self.public_words, self.own_words):
            state[i] &= self.kept[i]
        for i in range(self.own_words if self.has_values else 0):
            state[i] &= ~self.marks[i]
        for i in range(self.own_words, self.words):
            state[i] = 0
        for i in range(<int>self.gate.size()):
            if self.gate[i] == AND_GATE:
                value = self.inputs.all_in(i, state)
            elif self.gate[i] == TEST_GATE:
                value = self.figures.arithmetic.passes(self.figures.test_of[i], state)
            else:
                value = touches(self.inputs, i, state) != (self.gate[i] == NOT_GATE)
            if value:
                put(state, self.own_words * 64 + i)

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
        if self.figures is not None:
            tried += 10 * found.size()
            count = 0
            for i in range(0 if self.figures.is_in_doubt(state) else <int>found.size()):
                found[count] = found[i]
                count += self.figures.allows(found[i], state, False)
            found.resize(count)
        return tried

    cdef inline int allows(self, int action, const word* state, bint in_private) except -1 nogil:
        """Of an action whose facts hold."""
        return self.figures is None or (not self.figures.is_in_doubt(state) and self.figures.allows(action, state, in_private))

    cdef inline cost_t apply(self, int action, const word* state, word* successor) noexcept nogil:
        """Write the successor, with the same context, and return the step's cost."""
        cdef int effect, i
        cdef cost_t cost = 0
        memcpy(successor, state, 8 * (self.words + 1))
        for effect in range(self.first_effect[action], self.first_effect[action + 1]):
            if self.condition.all_in(effect, state):
                for i in range(self.delete.size(effect)):
                    drop(successor, self.delete.at(effect)[i])
        for effect in range(self.first_effect[action], self.first_effect[action + 1]):
            if self.condition.all_in(effect, state):
                cost += self.prices[self.price[effect]]
                for i in range(self.add.size(effect)):
                    put(successor, self.add.at(effect)[i])
        if self.figures is not None:
            cost = self.figures.apply(action, state, successor)
        self.settle(successor)
        return cost

    cdef tuple bill(self, int action, const word* state, cost_t cost):
        """A step's cost and span, given what a search took for its cost."""
        cdef Bill bill = Bill(cost, 0) if self.figures is None or self.is_opaque else self.figures.bill(action, state)
        return bill.cost, bill.span

    cdef inline int unmet(self, const word* state, int first_goal) noexcept nogil:
        cdef int i, count = 0
        for i in range(first_goal, <int>self.goals.size()):
            count += not has(state, self.goals[i])
        return count

    cdef inline int unmet_private(self, const word* state) noexcept nogil:
        return self.unmet(state, self.public_goals)


cdef inline bint touches(Lists lists, int index, const word* row) noexcept nogil:
    cdef int i
    for i in range(lists.size(index)):
        if has(row, lists.at(index)[i]):
            return True
    return False
