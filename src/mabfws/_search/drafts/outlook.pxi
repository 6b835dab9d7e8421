# An agent's own public actions, as they look from outside.

@cython.final
cdef class Outlook:
    """An agent's public actions by their sides. Its own sides have the lowest numbers.

    Only a *plain* action has one: what it needs and does in public is the same in every state. It may compare
    a public value with a constant, add one to it, or set it to one.
    """

    cdef Task task
    cdef Sides sides
    cdef vector[int] side_of  # by action, or NONE
    cdef Lists actions  # by own side
    cdef vector[word] public  # the public facts, and what is derived from any

    def __init__(self, Task task):
        cdef Lists side_lists = Lists()
        cdef int gate, action
        self.task, self.sides, self.public = task, Sides(task), first_facts(task.public_facts, task.words)
        for gate in range(task.inputs.count()):
            if touches(task.inputs, gate, self.public.data()):
                put(self.public.data(), 64 * task.own_words + gate)
        for action in range(task.actions):
            self.side_of.push_back(self.number(action) if task.is_public[action] else NONE)
            side_lists.append(self.side_of.back())
            side_lists.close()
        self.actions = side_lists.inverted(self.sides.numbers.size)

    cdef inline bint is_own(self, int side) noexcept:
        return side < self.actions.count()

    cdef inline int negated(self, int fact) noexcept:
        """The public fact that this one is the negation of, or NONE."""
        cdef int gate = fact - 64 * self.task.own_words
        if gate < 0 or self.task.gate[gate] != NOT_GATE or self.task.inputs.at(gate)[0] >= self.task.public_facts:
            return NONE
        return self.task.inputs.at(gate)[0]

    cdef int number(self, int action) except -2:
        cdef Task task = self.task
        cdef vector[uint32_t] side = vector[uint32_t](self.sides.lists)
        cdef vector[Sum] sums
        cdef int first = task.first_effect[action], effect, fact, i
        for effect in range(first + 1, task.first_effect[action + 1]):
            if touches(task.condition, effect, self.public.data()) or touches(task.add, effect, self.public.data()):
                return NONE
            if touches(task.delete, effect, self.public.data()):
                return NONE
        self.add_public(task.pre, action, side, 0)
        for i in range(side[0], task.pre.size(action)):
            fact = task.pre.at(action)[i]
            if not has(self.public.data(), fact):
                continue
            if self.negated(fact) != NONE:
                side.push_back(self.negated(fact))
            elif task.gate[fact - 64 * task.own_words] != TEST_GATE or not self.add_test(task.figures.test_of[fact - 64 * task.own_words], sums):
                return NONE
        sort(side.begin() + self.sides.lists + side[0], side.end())
        side[1] = side.size() - self.sides.lists - side[0]
        self.add_public(task.add, first, side, 2)
        self.add_public(task.delete, first, side, 3)
        if task.public_fluents():
            if not self.add_sums(action, sums):
                return NONE
            side[4] = SUM_CELLS * sums.size()
            side.insert(side.end(), <uint32_t*>sums.data(), <uint32_t*>sums.data() + side[4])
        return self.sides.intern(side.data())

    cdef int add_test(self, int number, vector[Sum]& sums) except -1:
        """Return whether it is plain."""
        cdef Test test = self.task.figures.arithmetic.tests[number]
        cdef Amount amount = self.task.figures.arithmetic.amounts[test.amount]
        if amount.is_public and amount.kind == VALUE and test.outcomes != ANY_OUTCOME:
            sums.push_back(Sum(amount.left, test.outcomes, test.bound))
        return amount.kind == VALUE or not amount.is_public

    cdef int add_sums(self, int action, vector[Sum]& sums) except -1:
        """The same, for the tests that are no facts and for the changes."""
        cdef Figures figures = self.task.figures
        cdef const Amount* amounts = figures.arithmetic.amounts.data()
        cdef int first = figures.first_effect[action], i
        cdef Change change
        changed = set()
        for i in range(figures.tests.size(action)):
            if not self.add_test(figures.tests.at(action)[i], sums):
                return False
        for i in range(figures.first_change[first], figures.first_change[first + 1]):
            change = figures.changes[i]
            if 0 <= change.fluent < figures.arithmetic.public_fluents:
                if amounts[change.amount].kind != CONSTANT or change.fluent in changed:
                    return False
                changed.add(change.fluent)
                sums.push_back(Sum(change.fluent, ADDS + change.assigns, amounts[change.amount].constant))
            elif amounts[change.amount].is_public:
                return False
        return not amounts[figures.cost[first]].is_public and not amounts[figures.span[action]].is_public

    cdef int add_public(self, Lists lists, int index, vector[uint32_t]& side, int part) except -1:
        cdef int i
        for i in range(lists.size(index)):
            if 2 * self.task.public_fluents() <= lists.at(index)[i] < self.task.public_facts:
                side.push_back(lists.at(index)[i])
                side[part] += 1
        return 0
