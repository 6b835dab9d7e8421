# The parts of one agent that can work side by side.

cdef enum:
    MOST_UNITS = 16


@cython.final
cdef class Units:
    """A *unit*, such as one of an owner's robots, is a set of actions that shares no changing private fact or value
    with the agent's other actions. Sets without a public action, or without private state, are part of unit 0.
    """

    cdef Task task
    cdef Outlook outlook
    cdef readonly int count
    cdef vector[int] of_action, of_fact
    cdef vector[int] parent  # by fact: a forest of those that belong together; NONE if no private change bears on it

    def __init__(self, Task task):
        cdef vector[int] numbers = vector[int](task.facts, NONE), roots
        cdef int action, fact, unit, found = 0
        self.task, self.outlook = task, Outlook(task)
        self.plant()
        for action in range(task.actions):
            roots.push_back(self.join_action(action))
        for action in range(task.actions):
            if task.is_public[action] and roots[action] != NONE and numbers[self.root(roots[action])] == NONE:
                numbers[self.root(roots[action])], found = found % MOST_UNITS, found + 1
        for fact in range(task.facts):
            self.of_fact.push_back(0 if self.parent[fact] == NONE else max(numbers[self.root(fact)], 0))
        for fact in roots:
            unit = 0 if fact == NONE else self.of_fact[fact]  # as an argument, the 0 would be a dangling reference
            self.of_action.push_back(unit)
        self.count = max(min(found, MOST_UNITS), 1)

    cdef int plant(self) except -1:
        """A fluent is its marks, and a derived fact belongs with what it is derived from."""
        cdef Task task = self.task
        cdef Lists lists
        cdef int fact, mark, gate, root
        self.parent.assign(task.facts, NONE)
        for lists in (task.add, task.delete):
            for fact in lists.items:
                self.parent[fact] = fact if fact >= task.public_facts else NONE
        for mark in range(2 * task.public_fluents(), <int>task.mark_of.size()):
            self.parent[task.mark_of[mark]] = task.mark_of[mark - mark % 2]
        for gate in range(task.inputs.count()):
            root = self.join_list(NONE, task.inputs, gate)
            if task.gate[gate] == TEST_GATE:
                root = self.join_test(root, task.figures.test_of[gate])
            self.parent[64 * task.own_words + gate] = root
        return 0

    cdef int root(self, int fact) noexcept:
        while self.parent[fact] != fact:
            self.parent[fact] = self.parent[self.parent[fact]]
            fact = self.parent[fact]
        return fact

    cdef int join(self, int root, int fact) noexcept:
        """Return the root of both. The first may be NONE."""
        if self.parent[fact] == NONE:
            return root
        fact = self.root(fact)
        self.parent[fact] = fact if root == NONE else root
        return self.parent[fact]

    cdef int join_list(self, int root, Lists lists, int index) noexcept:
        cdef int i
        for i in range(lists.size(index)):
            root = self.join(root, lists.at(index)[i])
        return root

    cdef int join_amount(self, int root, int number) noexcept:
        cdef Amount amount = self.task.figures.arithmetic.amounts[number]
        if amount.kind <= VALUE:
            return self.join(root, self.task.mark_of[2 * amount.left]) if amount.kind == VALUE else root
        return self.join_amount(self.join_amount(root, amount.left), amount.right)

    cdef int join_test(self, int root, int test) noexcept:
        return self.join_amount(root, self.task.figures.arithmetic.tests[test].amount)

    cdef int join_action(self, int action) noexcept:
        cdef Task task = self.task
        cdef Figures figures = task.figures
        cdef int root = self.join_list(NONE, task.pre, action), effect, i
        for effect in range(task.first_effect[action], task.first_effect[action + 1]):
            root = self.join_list(root, task.condition, effect)
            root = self.join_list(self.join_list(root, task.add, effect), task.delete, effect)
        if figures is None:
            return root
        for i in range(figures.tests.size(action)):
            root = self.join_test(root, figures.tests.at(action)[i])
        for effect in range(figures.first_effect[action], figures.first_effect[action + 1]):
            root = self.join_amount(root, figures.cost[effect])
            for i in range(figures.first_change[effect], figures.first_change[effect + 1]):
                root = self.join_amount(root, figures.changes[i].amount)
                if figures.changes[i].fluent != NONE:
                    root = self.join(root, task.mark_of[2 * figures.changes[i].fluent])
        return self.join_amount(root, figures.span[action])

    def of(self, actions):
        """Each action's unit, by their numbers in the ground task."""
        cdef int action
        wanted = set(actions)
        units = {self.task.source[action]: self.of_action[action] for action in range(self.task.actions) if self.task.source[action] in wanted}
        return [units[source] for source in actions]
