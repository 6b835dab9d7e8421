# The numeric side of an agent's actions: their comparisons, changes, costs and durations.

cdef struct Change:
    int fluent  # or NONE
    int expression
    bint assigns, is_late


cdef struct CostAndDuration:
    cost_t cost, duration


@cython.final
cdef class NumericActions:
    """It numbers actions, effects and derived facts as the task that holds it does, and shares its lists."""

    cdef Arithmetic arithmetic
    cdef bint cost_is_duration
    cdef Lists condition  # by effect
    cdef vector[int] first_effect
    cdef Lists comparisons  # by action
    cdef vector[int] duration  # by action: an expression
    cdef vector[int] cost, first_change  # by effect: an expression; a place in `changes`, and one more
    cdef vector[Change] changes
    cdef vector[int] comparison_of  # by derived fact, or NONE
    cdef vector[int] can_overflow  # the derived facts whose comparisons can overflow

    cdef int load(self, ground_action, whens) except -1
    cdef int copy(self, NumericActions other, int action, vector[int] effects) except -1
    cdef int close_effect(self, int cost) except -1
    cdef int add_derived(self, int comparison) except -1
    cdef word hash_action(self, int action) noexcept
    cdef word hash_effect(self, int effect) noexcept
    cdef Ratio result(self, int action, int fluent, const word* state) noexcept nogil
    cdef int allows(self, int action, const word* state, bint in_private) except -1 nogil
    cdef int is_valid_cost(self, int expression, const word* state) except -1 nogil
    cdef bint has_overflowed_axiom(self, const word* state) noexcept nogil
    cdef cost_t apply(self, int action, const word* state, word* successor) noexcept nogil
    cdef CostAndDuration cost_and_duration(self, int action, const word* state) noexcept nogil
    cdef cost_t units(self, int expression, const word* state) noexcept nogil
