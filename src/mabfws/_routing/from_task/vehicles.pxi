# The parts of one agent that can work side by side.

cdef enum:
    MAX_VEHICLES = 16

cdef enum:  # what an action does with its vehicle's private state
    IGNORES
    READS
    CHANGES


@cython.final
cdef class Vehicles:
    """A *vehicle*, such as one of an owner's robots, is a set of actions that shares no changing private fact or value
    with the agent's other actions. Sets without a public action, or without private state, are part of vehicle 0.
    """

    cdef Task task
    cdef ProjectedActions projected
    cdef readonly int count
    cdef vector[int] of_action, of_fact
    cdef vector[uint8_t] use  # by action
    cdef vector[int] parent  # by fact: a forest of those that belong together; NONE if no private change bears on it

    def __init__(self, Task task):
        cdef vector[int] numbers = vector[int](task.facts, NONE), roots
        cdef int action, fact, vehicle, found = 0
        self.task, self.projected = task, ProjectedActions(task)
        self.make_sets()
        for action in range(task.actions):
            roots.push_back(self.join_action(action))
            self.use.push_back(IGNORES if roots.back() == NONE else CHANGES if self.changes_private(action) else READS)
        for action in range(task.actions):
            if task.is_public[action] and roots[action] != NONE and numbers[self.root(roots[action])] == NONE:
                numbers[self.root(roots[action])], found = found % MAX_VEHICLES, found + 1
        for fact in range(task.facts):
            self.of_fact.push_back(0 if self.parent[fact] == NONE else max(numbers[self.root(fact)], 0))
        for fact in roots:
            vehicle = 0 if fact == NONE else self.of_fact[fact]  # as an argument, the 0 would be a dangling reference
            self.of_action.push_back(vehicle)
        self.count = max(min(found, MAX_VEHICLES), 1)

    cdef int make_sets(self) except -1:
        """A fluent is its markers, and a derived fact belongs with what it is derived from."""
        cdef Task task = self.task
        cdef Lists lists
        cdef int fact, marker, axiom, root
        self.parent.assign(task.facts, NONE)
        for lists in (task.add, task.delete):
            for fact in lists.items:
                self.parent[fact] = fact if fact >= task.public_facts else NONE
        for marker in range(2 * task.public_fluents(), <int>task.marker_of.size()):
            self.parent[task.marker_of[marker]] = task.marker_of[marker - marker % 2]
        for axiom in range(task.inputs.count()):
            root = self.join_list(NONE, task.inputs, axiom)
            if task.axiom_kind[axiom] == COMPARISON_AXIOM:
                root = self.join_comparison(root, task.numeric.comparison_of[axiom])
            self.parent[64 * task.own_words + axiom] = root
        return 0

    cdef bint changes_private(self, int action) except -1:
        cdef Lists lists
        cdef int effect, i
        for lists in (self.task.add, self.task.delete):
            for effect in range(self.task.first_effect[action], self.task.first_effect[action + 1]):
                for i in range(lists.size(effect)):
                    if lists.at(effect)[i] >= self.task.public_facts:
                        return True
        return False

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

    cdef int join_expression(self, int root, int number) noexcept:
        cdef Expression expression = self.task.numeric.arithmetic.expressions[number]
        if expression.kind <= VALUE:
            return self.join(root, self.task.marker_of[2 * expression.left]) if expression.kind == VALUE else root
        return self.join_expression(self.join_expression(root, expression.left), expression.right)

    cdef int join_comparison(self, int root, int comparison) noexcept:
        return self.join_expression(root, self.task.numeric.arithmetic.comparisons[comparison].expression)

    cdef int join_action(self, int action) noexcept:
        cdef Task task = self.task
        cdef NumericActions numeric = task.numeric
        cdef int root = self.join_list(NONE, task.pre, action), effect, i
        for effect in range(task.first_effect[action], task.first_effect[action + 1]):
            root = self.join_list(root, task.condition, effect)
            root = self.join_list(self.join_list(root, task.add, effect), task.delete, effect)
        if numeric is None:
            return root
        for i in range(numeric.comparisons.size(action)):
            root = self.join_comparison(root, numeric.comparisons.at(action)[i])
        for effect in range(numeric.first_effect[action], numeric.first_effect[action + 1]):
            root = self.join_expression(root, numeric.cost[effect])
            for i in range(numeric.first_change[effect], numeric.first_change[effect + 1]):
                root = self.join_expression(root, numeric.changes[i].expression)
                if numeric.changes[i].fluent != NONE:
                    root = self.join(root, task.marker_of[2 * numeric.changes[i].fluent])
        return self.join_expression(root, numeric.duration[action])

    def of(self, actions):
        """Each action's vehicle, by their numbers in the ground task."""
        cdef int action
        wanted = set(actions)
        vehicles = {
            self.task.ground_id[action]: self.of_action[action]
            for action in range(self.task.actions)
            if self.task.ground_id[action] in wanted
        }
        return [vehicles[ground_id] for ground_id in actions]
