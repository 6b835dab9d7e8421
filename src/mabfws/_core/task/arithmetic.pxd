# The values in a state, and the expressions and comparisons over them. `_grounding/task.py` defines those.

cdef enum:
    CONSTANT = 0
    VALUE = 1
    PLUS = 2
    MINUS = 3
    TIMES = 4
    OVER = 5
    LARGER = 6
    SMALLER = 7
    DOWN_TO = 8
    UP_TO = 9


cdef struct Fluent:
    int place  # of its first word in a state
    int direction


cdef struct Expression:
    Ratio constant
    word hash  # a hash of all but which fluents it reads
    int kind
    int left, right  # expressions; for a VALUE, `left` is the fluent
    bint is_public  # it reads a public fluent


cdef struct Comparison:
    Ratio bound
    int expression, outcomes


@cython.final
cdef class Arithmetic:
    """Here fluents are numbered from zero, the public ones first."""

    cdef vector[Fluent] fluents
    cdef int public_fluents, first_private
    cdef vector[Expression] expressions
    cdef vector[Comparison] comparisons
    cdef dict amount_ids, test_ids
    cdef bint has_overflowed  # only ever set, so threads may share it

    cdef int fluent_of(self, int marker) noexcept
    cdef int marker_of(self, int fluent) noexcept
    cdef int intern_expression(self, expression) except -1
    cdef int intern_comparison(self, comparison) except -1
    cdef word hash_comparison(self, int comparison) noexcept
    cdef bint is_public_comparison(self, int comparison) noexcept nogil
    cdef Ratio evaluate(self, int number, const word* state) noexcept nogil
    cdef bint is_defined(self, Ratio number) noexcept nogil
    cdef bint has_overflowed_in(self, int comparison, const word* state) noexcept nogil
    cdef bint dominates(self, const word* one, const word* other, int first_word) noexcept nogil

    cdef inline Ratio value(self, int fluent, const word* state) noexcept nogil:
        return ratio_at(state + self.fluents[fluent].place)

    cdef inline void set_value(self, int fluent, word* state, Ratio value) noexcept nogil:
        value.num = value.num if value.den else 0
        memcpy(state + self.fluents[fluent].place, &value, sizeof(Ratio))

    cdef inline bint holds(self, int comparison, const word* state) noexcept nogil:
        return (
            self.comparisons[comparison].outcomes
            & outcome_of(
                self.evaluate(self.comparisons[comparison].expression, state), self.comparisons[comparison].bound
            )
            != 0
        )

    cdef inline bint is_better(self, int fluent, Ratio one, Ratio other) noexcept nogil:
        cdef int direction = self.fluents[fluent].direction
        return direction and outcome_of(one, other) == (GREATER if direction > 0 else LESS)
