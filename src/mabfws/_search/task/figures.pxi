# The numeric side of an agent's actions: their tests, changes, costs and spans.

cdef struct Change:
    int fluent  # or NONE
    int amount
    bint assigns, is_late


cdef struct Bill:
    cost_t cost, span


@cython.final
cdef class Figures:
    """It numbers actions, effects and derived facts as the `Loaded` or `Task` that holds it does, and shares its lists."""

    cdef Arithmetic arithmetic
    cdef bint prices_time
    cdef Lists condition  # by effect
    cdef vector[int] first_effect
    cdef Lists tests  # by action
    cdef vector[int] span  # by action: an amount
    cdef vector[int] cost, first_change  # by effect: an amount; a place in `changes`, and one more
    cdef vector[Change] changes
    cdef vector[int] test_of  # by derived fact, or NONE
    cdef vector[int] fragile  # the derived facts whose tests can overflow

    def __init__(self, Arithmetic arithmetic, Lists condition, bint prices_time):
        self.arithmetic, self.condition, self.prices_time, self.tests = arithmetic, condition, prices_time, Lists()
        self.first_effect.push_back(0)
        self.first_change.push_back(0)

    cdef int load(self, figures, whens) except -1:
        cdef Arithmetic arithmetic = self.arithmetic
        self.tests.add_list([arithmetic.note_test(test) for test in figures.tests])
        self.span.push_back(arithmetic.note_amount(figures.span))
        for sums in [figures.sums] + [when.sums for when in whens]:
            for mark, amount, assigns, is_late in sums.changes:
                self.changes.push_back(Change(arithmetic.fluent_of(mark) if mark >= 0 else <int>NONE, arithmetic.note_amount(amount), assigns, is_late))
            self.close_effect(arithmetic.note_amount(sums.cost))
        self.first_effect.push_back(self.cost.size())
        return 0

    cdef int copy(self, Figures other, int action, vector[int] effects) except -1:
        cdef int effect, i
        self.tests.extend(other.tests, action)
        self.tests.close()
        self.span.push_back(other.span[action])
        for effect in effects:
            for i in range(other.first_change[effect], other.first_change[effect + 1]):
                self.changes.push_back(other.changes[i])
            self.close_effect(other.cost[effect])
        self.first_effect.push_back(self.cost.size())
        return 0

    cdef inline int close_effect(self, int cost) except -1:
        self.cost.push_back(cost)
        self.first_change.push_back(self.changes.size())
        return 0

    cdef int add_derived(self, int test) except -1:
        if test != NONE and self.arithmetic.amounts[self.arithmetic.tests[test].amount].kind > VALUE:
            self.fragile.push_back(self.test_of.size())
        self.test_of.push_back(test)
        return 0

    cdef word shade_of_action(self, int action) noexcept:
        cdef word shade = 0
        cdef int i
        for i in range(self.tests.size(action)):
            shade += self.arithmetic.shade_of_test(self.tests.at(action)[i])
        return shade

    cdef word shade_of_effect(self, int effect) noexcept:
        cdef word shade = 0
        cdef int i
        for i in range(self.first_change[effect], self.first_change[effect + 1]):
            shade += mix(self.arithmetic.amounts[self.changes[i].amount].shade + self.changes[i].assigns)
        return shade

    cdef Ratio result(self, int action, int fluent, const word* state) noexcept nogil:
        """A fluent's value after an action. It is undefined if an assignment meets another change at the same moment."""
        cdef Ratio value = self.arithmetic.value(fluent, state), amount
        cdef int late, effect, i, count
        cdef bint is_assigned
        for late in range(2):
            count, is_assigned = 0, False
            for effect in range(self.first_effect[action], self.first_effect[action + 1]):
                for i in range(self.first_change[effect], self.first_change[effect + 1]):
                    if self.changes[i].fluent == fluent and self.changes[i].is_late == late and self.condition.all_in(effect, state):
                        amount = self.arithmetic.work_out(self.changes[i].amount, state)
                        value = amount if self.changes[i].assigns else sum_of(value, amount)
                        count, is_assigned = count + 1, is_assigned or self.changes[i].assigns
            if count and (not value.bottom or (is_assigned and count > 1)):
                return value if not value.bottom else Ratio(0, 0)
        return value

    cdef int allows(self, int action, const word* state, bint in_private) except -1 nogil:
        """Of an action whose facts hold. With `in_private`, what depends on public values is left to others."""
        cdef int effect, i, test
        cdef Change change
        cdef Ratio value
        for i in range(self.tests.size(action)):
            test = self.tests.at(action)[i]
            if not (in_private and self.arithmetic.is_public_test(test)) and not self.arithmetic.passes(test, state):
                self.arithmetic.has_overflowed_in(test, state)
                return False
        for effect in range(self.first_effect[action], self.first_effect[action + 1]):
            if not self.condition.all_in(effect, state):
                continue
            for i in range(self.first_change[effect], self.first_change[effect + 1]):
                change = self.changes[i]
                if not (in_private and 0 <= change.fluent < self.arithmetic.public_fluents):
                    value = self.arithmetic.work_out(change.amount, state) if change.fluent == NONE else self.result(action, change.fluent, state)
                    if not self.arithmetic.is_defined(value):
                        return False
            if not self.is_payable(self.cost[effect], state):
                return False
        return self.is_payable(self.span[action], state)

    cdef inline int is_payable(self, int amount, const word* state) except -1 nogil:
        cdef Ratio value = self.arithmetic.work_out(amount, state)
        if not self.arithmetic.is_defined(value):
            return False
        if value.top < 0 or outcome_of(value, Ratio(1000000000000000000LL, 1)) == MORE:
            raise InputError("in some state a step's cost or duration is negative, or past 10^18")
        return True

    cdef bint is_in_doubt(self, const word* state) noexcept nogil:
        """Whether a derived fact could not be worked out. Then no step may be taken, lest it rest on that."""
        cdef size_t i
        for i in range(self.fragile.size()):
            if self.arithmetic.has_overflowed_in(self.test_of[self.fragile[i]], state):
                return True
        return False

    cdef cost_t apply(self, int action, const word* state, word* successor) noexcept nogil:
        """Write the new values, and return what a search is to take for the step's cost."""
        cdef int i, fluent
        cdef Bill bill = self.bill(action, state)
        for i in range(self.first_change[self.first_effect[action]], self.first_change[self.first_effect[action + 1]]):
            fluent = self.changes[i].fluent
            if fluent != NONE:
                self.arithmetic.set_value(fluent, successor, self.result(action, fluent, state))
        return bill.span if self.prices_time else bill.cost

    cdef Bill bill(self, int action, const word* state) noexcept nogil:
        cdef Bill bill = Bill(0, self.units(self.span[action], state))
        cdef int effect
        for effect in range(self.first_effect[action], self.first_effect[action + 1]):
            if self.condition.all_in(effect, state):
                bill.cost += self.units(self.cost[effect], state)
        return bill

    cdef inline cost_t units(self, int amount, const word* state) noexcept nogil:
        cdef Ratio value = self.arithmetic.work_out(amount, state)
        return units_of(value) if value.bottom and value.top > 0 else 0
