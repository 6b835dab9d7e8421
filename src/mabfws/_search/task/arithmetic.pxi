# The values in a state, and the amounts and tests that are worked out from them. `_grounding/task.py` has the terms.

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

KINDS = {"+": PLUS, "-": MINUS, "*": TIMES, "/": OVER, "max": LARGER, "min": SMALLER, "down": DOWN_TO, "up": UP_TO}


cdef struct Fluent:
    int place  # of its first word in a state
    int leaning


cdef struct Amount:
    Ratio constant
    word shade  # a hash of all but which fluents it reads
    int kind
    int left, right  # amounts; for a VALUE, `left` is the fluent
    bint is_public  # it reads a public fluent


cdef struct Test:
    Ratio bound
    int amount, outcomes


@cython.final
cdef class Arithmetic:
    """Here fluents are numbered from zero, the public ones first."""

    cdef vector[Fluent] fluents
    cdef int public_fluents, first_private
    cdef vector[Amount] amounts
    cdef vector[Test] tests
    cdef dict amount_ids, test_ids
    cdef bint has_overflowed  # only ever set, so threads may share it

    def __init__(self, ground):
        numbers = ground.numbers
        self.public_fluents, self.first_private = len(numbers.public), ground.first_private
        self.amount_ids, self.test_ids = {}, {}
        places = [
            end // 64 - RATIO_WORDS * (len(values) - number)
            for end, values in ((ground.first_private, numbers.public), (ground.first_derived, numbers.private))
            for number in range(len(values))
        ]
        for place, leaning in zip(places, numbers.leanings):
            self.fluents.push_back(Fluent(place, leaning))

    cdef inline int fluent_of(self, int mark) noexcept:
        return mark // 2 if mark < self.first_private else self.public_fluents + (mark - self.first_private) // 2

    cdef inline int mark_of(self, int fluent) noexcept:
        """In the grounder's numbering."""
        return 2 * fluent if fluent < self.public_fluents else self.first_private + 2 * (fluent - self.public_fluents)

    cdef int note_amount(self, amount) except -1:
        cdef Amount new = Amount(Ratio(0, 0), 0, CONSTANT, NONE, NONE, False)
        key = amount if isinstance(amount, tuple) or amount is None else (amount.numerator, amount.denominator)
        number = self.amount_ids.get(key)
        if number is not None:
            return number
        if not isinstance(amount, tuple):
            new.constant = ratio_from(amount)
            new.shade = shade_of(new.constant)
        elif len(amount) == 2:
            new.kind, new.left = VALUE, self.fluent_of(amount[1])
            new.is_public = new.left < self.public_fluents
        else:
            new.kind, new.left, new.right = KINDS[amount[0]], self.note_amount(amount[1]), self.note_amount(amount[2])
            new.shade = mix(mix(new.kind + self.amounts[new.left].shade) + self.amounts[new.right].shade)
            new.is_public = self.amounts[new.left].is_public or self.amounts[new.right].is_public
        self.amount_ids[key] = self.amounts.size()
        self.amounts.push_back(new)
        return self.amounts.size() - 1

    cdef int note_test(self, test) except -1:
        key = self.note_amount(test.amount), test.outcomes, test.bound.numerator, test.bound.denominator
        if key not in self.test_ids:
            self.test_ids[key] = self.tests.size()
            self.tests.push_back(Test(ratio_from(test.bound), key[0], test.outcomes))
        return self.test_ids[key]

    cdef inline word shade_of_test(self, int test) noexcept:
        return mix(shade_of(self.tests[test].bound) + self.tests[test].outcomes + self.amounts[self.tests[test].amount].shade)

    cdef inline bint is_public_test(self, int test) noexcept nogil:
        return self.amounts[self.tests[test].amount].is_public

    cdef inline Ratio value(self, int fluent, const word* state) noexcept nogil:
        return ratio_at(state + self.fluents[fluent].place)

    cdef inline void set_value(self, int fluent, word* state, Ratio value) noexcept nogil:
        value.top = value.top if value.bottom else 0
        memcpy(state + self.fluents[fluent].place, &value, sizeof(Ratio))

    cdef Ratio work_out(self, int number, const word* state) noexcept nogil:
        cdef const Amount* amount = &self.amounts[number]
        cdef Ratio left, right
        if amount.kind <= VALUE:
            return self.value(amount.left, state) if amount.kind == VALUE else amount.constant
        left, right = self.work_out(amount.left, state), self.work_out(amount.right, state)
        if not left.bottom or not right.bottom:
            return undefined_from(left, right)
        if amount.kind <= MINUS:
            return sum_of(left, right if amount.kind == PLUS else negative(right))
        if amount.kind <= OVER:
            return product_of(left, right if amount.kind == TIMES else inverse(right))
        if amount.kind <= SMALLER:
            return left if (outcome_of(left, right) == MORE) == (amount.kind == LARGER) else right
        left = product_of(left, inverse(right))
        return product_of(floor_of(left) if amount.kind == DOWN_TO else negative(floor_of(negative(left))), right)

    cdef inline bint is_defined(self, Ratio number) noexcept nogil:
        if number.top and not number.bottom:
            self.has_overflowed = True
        return number.bottom != 0

    cdef inline bint has_overflowed_in(self, int test, const word* state) noexcept nogil:
        cdef Ratio number = self.work_out(self.tests[test].amount, state)
        return not self.is_defined(number) and number.top

    cdef inline bint passes(self, int test, const word* state) noexcept nogil:
        return self.tests[test].outcomes & outcome_of(self.work_out(self.tests[test].amount, state), self.tests[test].bound) != 0

    cdef inline bint is_better(self, int fluent, Ratio one, Ratio other) noexcept nogil:
        cdef int leaning = self.fluents[fluent].leaning
        return leaning and outcome_of(one, other) == (MORE if leaning > 0 else LESS)

    cdef bint is_as_rich(self, const word* one, const word* other, int first_word) noexcept nogil:
        """Whether no value of one state is worse than the other's. Both are given from this word on."""
        cdef int fluent, at
        for fluent in range(self.public_fluents if first_word else 0, <int>self.fluents.size()):
            at = self.fluents[fluent].place - first_word
            if memcmp(one + at, other + at, sizeof(Ratio)) and not self.is_better(fluent, ratio_at(one + at), ratio_at(other + at)):
                return False
        return True


cdef inline word shade_of(Ratio number) noexcept:
    return mix(mix(<word>number.top) + <word>number.bottom)
