KINDS = {"+": PLUS, "-": MINUS, "*": TIMES, "/": OVER, "max": LARGER, "min": SMALLER, "down": DOWN_TO, "up": UP_TO}


cdef Ratio ratio_from(number) except *:
    if number is None:
        return Ratio(0, 0)
    if not fits(number):
        raise InputError("a number, or the result of arithmetic on constants, has more than the limit of 36 digits")
    return Ratio(number.numerator, number.denominator)


@cython.final
cdef class Arithmetic:
    def __init__(self, ground):
        numbers = ground.numbers
        self.public_fluents, self.first_private = len(numbers.public), ground.first_private
        self.amount_ids, self.test_ids = {}, {}
        places = [
            end // 64 - RATIO_WORDS * (len(values) - number)
            for end, values in ((ground.first_private, numbers.public), (ground.first_derived, numbers.private))
            for number in range(len(values))
        ]
        for place, direction in zip(places, numbers.directions):
            self.fluents.push_back(Fluent(place, direction))

    cdef inline int fluent_of(self, int marker) noexcept:
        return marker // 2 if marker < self.first_private else self.public_fluents + (marker - self.first_private) // 2

    cdef inline int marker_of(self, int fluent) noexcept:
        """In the grounder's numbering."""
        return 2 * fluent if fluent < self.public_fluents else self.first_private + 2 * (fluent - self.public_fluents)

    cdef int intern_expression(self, expression) except -1:
        cdef Expression new = Expression(Ratio(0, 0), 0, CONSTANT, NONE, NONE, False)
        key = expression if isinstance(expression, tuple) or expression is None else (expression.numerator, expression.denominator)
        number = self.amount_ids.get(key)
        if number is not None:
            return number
        if not isinstance(expression, tuple):
            new.constant = ratio_from(expression)
            new.hash = hash_ratio(new.constant)
        elif len(expression) == 2:
            new.kind, new.left = VALUE, self.fluent_of(expression[1])
            new.is_public = new.left < self.public_fluents
        else:
            new.kind, new.left = KINDS[expression[0]], self.intern_expression(expression[1])
            new.right = self.intern_expression(expression[2])
            new.hash = mix(mix(new.kind + self.expressions[new.left].hash) + self.expressions[new.right].hash)
            new.is_public = self.expressions[new.left].is_public or self.expressions[new.right].is_public
        self.amount_ids[key] = self.expressions.size()
        self.expressions.push_back(new)
        return self.expressions.size() - 1

    cdef int intern_comparison(self, comparison) except -1:
        key = self.intern_expression(comparison.expression), comparison.outcomes, comparison.bound.numerator, comparison.bound.denominator
        if key not in self.test_ids:
            self.test_ids[key] = self.comparisons.size()
            self.comparisons.push_back(Comparison(ratio_from(comparison.bound), key[0], comparison.outcomes))
        return self.test_ids[key]

    cdef inline word hash_comparison(self, int comparison) noexcept:
        return mix(
            hash_ratio(self.comparisons[comparison].bound)
            + self.comparisons[comparison].outcomes
            + self.expressions[self.comparisons[comparison].expression].hash
        )

    cdef inline bint is_public_comparison(self, int comparison) noexcept nogil:
        return self.expressions[self.comparisons[comparison].expression].is_public

    cdef Ratio evaluate(self, int number, const word* state) noexcept nogil:
        cdef const Expression* expression = &self.expressions[number]
        cdef Ratio left, right
        if expression.kind <= VALUE:
            return self.value(expression.left, state) if expression.kind == VALUE else expression.constant
        left, right = self.evaluate(expression.left, state), self.evaluate(expression.right, state)
        if not left.den or not right.den:
            return undefined_from(left, right)
        if expression.kind <= MINUS:
            return sum_of(left, right if expression.kind == PLUS else negative(right))
        if expression.kind <= OVER:
            return product_of(left, right if expression.kind == TIMES else inverse(right))
        if expression.kind <= SMALLER:
            return left if (outcome_of(left, right) == GREATER) == (expression.kind == LARGER) else right
        left = product_of(left, inverse(right))
        return product_of(floor_of(left) if expression.kind == DOWN_TO else negative(floor_of(negative(left))), right)

    cdef inline bint is_defined(self, Ratio number) noexcept nogil:
        if number.num and not number.den:
            self.has_overflowed = True
        return number.den != 0

    cdef inline bint has_overflowed_in(self, int comparison, const word* state) noexcept nogil:
        cdef Ratio number = self.evaluate(self.comparisons[comparison].expression, state)
        return not self.is_defined(number) and number.num

    cdef bint dominates(self, const word* one, const word* other, int first_word) noexcept nogil:
        """Whether no value of one state is worse than the other's. Both are given from this word on."""
        cdef int fluent, at
        for fluent in range(self.public_fluents if first_word else 0, <int>self.fluents.size()):
            at = self.fluents[fluent].place - first_word
            if memcmp(one + at, other + at, sizeof(Ratio)) and not self.is_better(fluent, ratio_at(one + at), ratio_at(other + at)):
                return False
        return True


cdef inline word hash_ratio(Ratio number) noexcept:
    return mix(mix(<word>number.num) + <word>number.den)
