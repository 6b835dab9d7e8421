# From a ground task to lists of facts, without the actions that cannot run or cannot matter.

@cython.final
cdef class LoadedTask:
    """One agent's actions in the order and numbering of the grounder. `Task` explains the fields."""

    cdef int public_facts, first_private, private_facts, first_derived, facts
    cdef Lists pre, condition, add, delete, inputs
    cdef vector[int] schema, first_effect, cost_index, axiom_kind, goals
    cdef vector[uint8_t] is_useful  # by action
    cdef vector[word] init, relevant
    cdef dict costs  # the index of each distinct cost
    cdef object last_cost
    cdef NumericActions numeric

    def __init__(self, ground):
        self.public_facts, self.private_facts = len(ground.public), len(ground.private)
        self.first_private, self.first_derived = ground.first_private, ground.first_derived
        self.facts = self.first_derived + 64 * words_for(len(ground.derived))
        self.pre, self.condition, self.add, self.delete, self.inputs = Lists(), Lists(), Lists(), Lists(), Lists()
        self.costs = {}
        if ground.numbers:
            self.numeric = NumericActions(Arithmetic(ground), self.condition, ground.numbers.time_is_cost)
        for axiom, inputs in ground.derived:
            self.axiom_kind.push_back(<int>COMPARISON_AXIOM if isinstance(axiom, tuple) else axiom)
            if ground.numbers:
                self.numeric.add_derived(self.numeric.arithmetic.intern_comparison(axiom) if isinstance(axiom, tuple) else <int>NONE)
            self.inputs.add_list(inputs)
        self.goals = ground.public_goals + ground.private_goals
        self.init = packed(ground.init, self.facts // 64)
        for fluent, value in enumerate([*ground.numbers.public, *ground.numbers.private] if ground.numbers else ()):
            self.numeric.arithmetic.set_value(fluent, self.init.data(), ratio_from(value))
        self.relevant.assign(self.facts // 64, ~(<word>0))
        self.reserve(ground.blocks)
        for number, block in enumerate(ground.blocks):
            self.load(block)
            self.schema.resize(self.pre.count(), number)
        self.first_effect.push_back(self.add.count())

    cdef int reserve(self, blocks) except -1:
        cdef size_t actions = sum([len(block.costs) for block in blocks])
        self.pre.reserve(actions, sum([len(block.pre) * len(block.costs) for block in blocks]))
        self.add.reserve(actions, sum([len(block.add) * len(block.costs) for block in blocks]))
        self.delete.reserve(actions, sum([len(block.delete) * len(block.costs) for block in blocks]))
        self.condition.reserve(actions, 0)
        self.schema.reserve(actions)
        self.first_effect.reserve(actions + 1)
        self.cost_index.reserve(actions)
        return 0

    cdef inline void fetch(self, int later, int sooner) noexcept:
        """Have the processor load where one action's lists are, and another's lists, if each has one effect."""
        prefetch(&self.pre.starts[later])
        prefetch(&self.add.starts[later])
        prefetch(&self.delete.starts[later])
        prefetch(&self.condition.starts[later])
        prefetch(&self.first_effect[later])
        prefetch(&self.cost_index[later])
        prefetch(&self.schema[later])
        prefetch(self.pre.at(sooner))
        prefetch(self.add.at(sooner))
        prefetch(self.delete.at(sooner))

    cdef int load(self, block) except -1:
        cdef vector[vector[int]] pre = copied(block.pre), add = copied(block.add), delete = copied(block.delete)
        cdef size_t row = 0, column
        cdef bint possible
        cdef dict whens = block.whens
        for cost in block.costs:
            possible = True
            for column in range(pre.size()):
                self.pre.append(pre[column][row])
                possible &= pre[column][row] != NEVER
            for column in range(add.size()):
                self.add.append(add[column][row])
            for column in range(delete.size()):
                self.delete.append(delete[column][row])
            self.first_effect.push_back(self.add.count())
            self.is_useful.push_back(possible)
            self.add_cost_index(cost)
            self.pre.close()
            self.condition.close()
            self.add.close()
            self.delete.close()
            for when in whens.get(row, ()) if whens else ():
                self.condition.add_list(when.condition)
                self.add.add_list(when.add)
                self.delete.add_list(when.delete)
                self.add_cost_index(when.cost)
            if self.numeric is not None:
                self.numeric.load(block.numeric_actions[row], whens.get(row, ()))
            row += 1
        return 0

    cdef inline int add_cost_index(self, cost) except -1:
        self.cost_index.push_back(self.cost_index.back() if cost is self.last_cost else self.costs.setdefault(cost, len(self.costs)))
        self.last_cost = cost
        return 0

    cdef int keep_relevant(self) except -1:
        """Work back from the goals and the public facts, to the actions that change them and what those read."""
        cdef Lists adders = self.add.inverted(self.facts), deleters = self.delete.inverted(self.facts), changers
        cdef vector[int] action_of, queue = self.goals
        cdef vector[uint8_t] possible = self.is_useful, seen
        cdef int action, effect, fact, i, j, derived = self.first_derived
        for action in range(self.pre.count()):
            action_of.resize(self.first_effect[action + 1], action)
        self.is_useful.assign(self.pre.count(), False)
        self.relevant.assign(self.relevant.size(), 0)
        seen.resize(2 * self.facts)
        # An entry is a fact that may be needed true, or `facts` plus one that may be needed false.
        for fact in range(self.public_facts):
            put(self.relevant.data(), fact)
            if adders.size(fact) or deleters.size(fact):
                queue.push_back(fact)
                queue.push_back(self.facts + fact)
        while not queue.empty():
            i = queue.back()
            queue.pop_back()
            if seen[i]:
                continue
            seen[i] = True
            fact, changers = (i, adders) if i < self.facts else (i - self.facts, deleters)
            put(self.relevant.data(), fact)
            if fact >= derived:
                self.need_both_ways(self.inputs, fact - derived, queue)
            for j in range(self.inputs.size(fact - derived) if fact >= derived and i >= self.facts else 0):
                if self.axiom_kind[fact - derived] == COMPARISON_AXIOM:  # the other markers can make it false
                    queue.push_back(self.inputs.at(fact - derived)[j] ^ 1)
            for j in range(changers.size(fact)):
                action = action_of[changers.at(fact)[j]]
                if possible[action] and not self.is_useful[action]:
                    self.is_useful[action] = True
                    for i in range(self.pre.size(action)):
                        if not seen[self.pre.at(action)[i]]:
                            queue.push_back(self.pre.at(action)[i])
                    for effect in range(self.first_effect[action] + 1, self.first_effect[action + 1]):
                        self.need_both_ways(self.condition, effect, queue)
        return 0

    cdef int need_both_ways(self, Lists lists, int index, vector[int]& queue) except -1:
        cdef int i
        for i in range(lists.size(index)):
            queue.push_back(lists.at(index)[i])
            queue.push_back(self.facts + lists.at(index)[i])
        return 0


cdef vector[vector[int]] copied(list columns) except *:
    cdef vector[vector[int]] copies
    for column in columns:
        copies.push_back(ints(column))
    return copies
