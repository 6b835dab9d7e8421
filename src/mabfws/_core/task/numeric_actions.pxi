@cython.final
cdef class NumericActions:
    def __init__(self, Arithmetic arithmetic, Lists condition, bint cost_is_duration):
        self.arithmetic, self.condition = arithmetic, condition
        self.cost_is_duration, self.comparisons = cost_is_duration, Lists()
        self.first_effect.push_back(0)
        self.first_change.push_back(0)

    cdef int load(self, ground_action, whens) except -1:
        cdef Arithmetic arithmetic = self.arithmetic
        self.comparisons.add_list([arithmetic.intern_comparison(comparison) for comparison in ground_action.comparisons])
        self.duration.push_back(arithmetic.intern_expression(ground_action.duration))
        for numeric_effect in [ground_action.numeric_effect] + [when.numeric_effect for when in whens]:
            for marker, expression, assigns, is_late in numeric_effect.changes:
                self.changes.push_back(
                    Change(
                        arithmetic.fluent_of(marker) if marker >= 0 else <int>NONE,
                        arithmetic.intern_expression(expression),
                        assigns,
                        is_late,
                    )
                )
            self.close_effect(arithmetic.intern_expression(numeric_effect.cost))
        self.first_effect.push_back(self.cost.size())
        return 0

    cdef int copy(self, NumericActions other, int action, vector[int] effects) except -1:
        cdef int effect, i
        self.comparisons.extend(other.comparisons, action)
        self.comparisons.close()
        self.duration.push_back(other.duration[action])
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

    cdef int add_derived(self, int comparison) except -1:
        if comparison != NONE and self.arithmetic.expressions[self.arithmetic.comparisons[comparison].expression].kind > VALUE:
            self.can_overflow.push_back(self.comparison_of.size())
        self.comparison_of.push_back(comparison)
        return 0

    cdef word hash_action(self, int action) noexcept:
        cdef word hash = 0
        cdef int i
        for i in range(self.comparisons.size(action)):
            hash += self.arithmetic.hash_comparison(self.comparisons.at(action)[i])
        return hash

    cdef word hash_effect(self, int effect) noexcept:
        cdef word hash = 0
        cdef int i
        for i in range(self.first_change[effect], self.first_change[effect + 1]):
            hash += mix(self.arithmetic.expressions[self.changes[i].expression].hash + self.changes[i].assigns)
        return hash

    cdef Ratio result(self, int action, int fluent, const word* state) noexcept nogil:
        """A fluent's value after an action.

        It is undefined if an assignment meets another change at the same moment.
        """
        cdef Ratio value = self.arithmetic.value(fluent, state), expression
        cdef int late, effect, i, count
        cdef bint is_assigned
        for late in range(2):
            count, is_assigned = 0, False
            for effect in range(self.first_effect[action], self.first_effect[action + 1]):
                for i in range(self.first_change[effect], self.first_change[effect + 1]):
                    if self.changes[i].fluent == fluent and self.changes[i].is_late == late and self.condition.all_in(effect, state):
                        expression = self.arithmetic.evaluate(self.changes[i].expression, state)
                        value = expression if self.changes[i].assigns else sum_of(value, expression)
                        count, is_assigned = count + 1, is_assigned or self.changes[i].assigns
            if count and (not value.den or (is_assigned and count > 1)):
                return value if not value.den else Ratio(0, 0)
        return value

    cdef int allows(self, int action, const word* state, bint in_private) except -1 nogil:
        """Of an action whose facts hold. With `in_private`, what depends on public values is left to others."""
        cdef int effect, i, comparison
        cdef Change change
        cdef Ratio value
        for i in range(self.comparisons.size(action)):
            comparison = self.comparisons.at(action)[i]
            if not (in_private and self.arithmetic.is_public_comparison(comparison)) and not self.arithmetic.holds(comparison, state):
                self.arithmetic.has_overflowed_in(comparison, state)
                return False
        for effect in range(self.first_effect[action], self.first_effect[action + 1]):
            if not self.condition.all_in(effect, state):
                continue
            for i in range(self.first_change[effect], self.first_change[effect + 1]):
                change = self.changes[i]
                if not (in_private and 0 <= change.fluent < self.arithmetic.public_fluents):
                    value = (
                        self.arithmetic.evaluate(change.expression, state)
                        if change.fluent == NONE
                        else self.result(action, change.fluent, state)
                    )
                    if not self.arithmetic.is_defined(value):
                        return False
            if not self.is_valid_cost(self.cost[effect], state):
                return False
        return self.is_valid_cost(self.duration[action], state)

    cdef inline int is_valid_cost(self, int expression, const word* state) except -1 nogil:
        cdef Ratio value = self.arithmetic.evaluate(expression, state)
        if not self.arithmetic.is_defined(value):
            return False
        if value.num < 0 or outcome_of(value, Ratio(1000000000000000000LL, 1)) == GREATER:
            raise InputError("in some state a step's cost or duration is negative, or past 10^18")
        return True

    cdef bint has_overflowed_axiom(self, const word* state) noexcept nogil:
        """Whether a derived fact could not be worked out. Then no step may be taken, lest it rest on that."""
        cdef size_t i
        for i in range(self.can_overflow.size()):
            if self.arithmetic.has_overflowed_in(self.comparison_of[self.can_overflow[i]], state):
                return True
        return False

    cdef cost_t apply(self, int action, const word* state, word* successor) noexcept nogil:
        """Write the new values, and return what a search is to take for the step's cost."""
        cdef int i, fluent
        cdef CostAndDuration totals = self.cost_and_duration(action, state)
        for i in range(self.first_change[self.first_effect[action]], self.first_change[self.first_effect[action + 1]]):
            fluent = self.changes[i].fluent
            if fluent != NONE:
                self.arithmetic.set_value(fluent, successor, self.result(action, fluent, state))
        return totals.duration if self.cost_is_duration else totals.cost

    cdef CostAndDuration cost_and_duration(self, int action, const word* state) noexcept nogil:
        cdef CostAndDuration totals = CostAndDuration(0, self.units(self.duration[action], state))
        cdef int effect
        for effect in range(self.first_effect[action], self.first_effect[action + 1]):
            if self.condition.all_in(effect, state):
                totals.cost += self.units(self.cost[effect], state)
        return totals

    cdef inline cost_t units(self, int expression, const word* state) noexcept nogil:
        cdef Ratio value = self.arithmetic.evaluate(expression, state)
        return units_of(value) if value.den and value.num > 0 else 0
