# Exact fractions, as `_exact.py` has them.

cdef extern from *:
    """
    typedef __int128 __attribute__((aligned(8))) wide;
    static const wide MOST_WIDE = (wide)1 << 120;
    static inline int multiplies(wide left, wide right, wide* product) {
        __int128 result;
        int overflows = __builtin_mul_overflow((__int128)left, (__int128)right, &result);
        *product = result;
        return !overflows && result < 32 * MOST_WIDE && result > -32 * MOST_WIDE;
    }
    """
    ctypedef long long wide
    const wide MOST_WIDE
    bint multiplies(wide left, wide right, wide* product) noexcept nogil  # leaving room to add two such products

cdef enum:
    RATIO_WORDS = 4
    LESS = 1
    EQUAL = 2
    MORE = 4
    UNDEFINED = 8
    ANY_OUTCOME = 15


cdef struct Ratio:  # in lowest terms; with a `bottom` of zero it is undefined, and then a `top` of 1 says that it overflowed
    wide top, bottom


cdef inline wide magnitude(wide number) noexcept nogil:
    return -number if number < 0 else number


cdef wide common_divisor(wide left, wide right) noexcept nogil:
    cdef word small, smaller
    left, right = magnitude(left), magnitude(right)
    while right and (left | right) >> 64:
        left, right = right, left % right
    if not right:
        return left
    small, smaller = <word>left, <word>right
    while smaller:
        small, smaller = smaller, small % smaller
    return small


cdef inline Ratio reduced(wide top, wide bottom) noexcept nogil:
    cdef wide divisor
    if bottom != 1:
        divisor = common_divisor(top, bottom)
        top, bottom = top // divisor, bottom // divisor
    return Ratio(top, bottom) if magnitude(top) < MOST_WIDE and bottom < MOST_WIDE else Ratio(1, 0)


cdef inline Ratio undefined_from(Ratio left, Ratio right) noexcept nogil:
    return Ratio((left.top and not left.bottom) or (right.top and not right.bottom), 0)


cdef Ratio sum_of(Ratio left, Ratio right) noexcept nogil:
    cdef wide divisor, first, second, bottom
    if not left.bottom or not right.bottom:
        return undefined_from(left, right)
    if left.bottom == right.bottom:
        return reduced(left.top + right.top, left.bottom)
    divisor = common_divisor(left.bottom, right.bottom)
    if multiplies(left.top, right.bottom // divisor, &first) and multiplies(right.top, left.bottom // divisor, &second):
        if multiplies(left.bottom, right.bottom // divisor, &bottom):
            return reduced(first + second, bottom)
    return Ratio(1, 0)


cdef inline Ratio negative(Ratio number) noexcept nogil:
    return Ratio(-number.top, number.bottom) if number.bottom else number


cdef Ratio product_of(Ratio left, Ratio right) noexcept nogil:
    cdef wide first, second, top, bottom
    if not left.bottom or not right.bottom:
        return undefined_from(left, right)
    first, second = common_divisor(left.top, right.bottom), common_divisor(right.top, left.bottom)
    if multiplies(left.top // first, right.top // second, &top) and multiplies(left.bottom // second, right.bottom // first, &bottom):
        return reduced(top, bottom)
    return Ratio(1, 0)


cdef inline Ratio inverse(Ratio number) noexcept nogil:
    if not number.bottom:
        return number
    return Ratio(-number.bottom if number.top < 0 else number.bottom if number.top else 0, magnitude(number.top))


cdef inline Ratio floor_of(Ratio number) noexcept nogil:
    return Ratio(number.top // number.bottom - (number.top % number.bottom < 0), 1) if number.bottom else number


cdef int outcome_of(Ratio left, Ratio right) noexcept nogil:
    """It never overflows: where the products would, it compares continued fractions."""
    cdef wide first, second
    if not left.bottom or not right.bottom:
        return UNDEFINED
    while not (multiplies(left.top, right.bottom, &first) and multiplies(right.top, left.bottom, &second)):
        first, second = floor_of(left).top, floor_of(right).top
        if first != second:
            break
        first, second = left.top - first * left.bottom, right.top - second * right.bottom
        if not first or not second:
            break
        left, right = Ratio(right.bottom, second), Ratio(left.bottom, first)
    return EQUAL if first == second else LESS if first < second else MORE


cdef cost_t units_of(Ratio number) noexcept nogil:
    """Of one from 0 to 10^18, rounded up."""
    cdef cost_t units = number.top // number.bottom
    cdef wide rest = number.top % number.bottom
    cdef int place
    if number.bottom >> 64 == 0:
        return units * 1000000000000000000ULL + (<cost_t>rest * 1000000000000000000ULL + number.bottom - 1) // <cost_t>number.bottom
    for place in range(18):
        units, rest = 10 * units + 10 * rest // number.bottom, 10 * rest % number.bottom
    return units + (rest > 0)


cdef inline Ratio ratio_at(const void* place) noexcept nogil:
    cdef Ratio number
    memcpy(&number, place, sizeof(Ratio))
    return number


cdef inline bint is_sound(Ratio number) noexcept nogil:
    """Whether a number from a peer is one that the arithmetic could have made."""
    if not number.bottom:
        return not number.top
    return -MOST_WIDE < number.top < MOST_WIDE and 0 < number.bottom < MOST_WIDE and common_divisor(number.top, number.bottom) == 1


cdef Ratio ratio_from(number) except *:
    if number is None:
        return Ratio(0, 0)
    if not fits(number):
        raise InputError("a number, or the result of arithmetic on constants, has more than the limit of 36 digits")
    return Ratio(number.numerator, number.denominator)
