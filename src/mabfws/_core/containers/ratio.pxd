# Exact fractions, as `_exact.py` has them.

cdef extern from *:
    """
    typedef __int128 __attribute__((aligned(8))) int128;
    static const int128 MAX_MAGNITUDE = (int128)1 << 120;
    static inline int checked_multiply(int128 left, int128 right, int128* product) {
        __int128 result;
        int overflows = __builtin_mul_overflow((__int128)left, (__int128)right, &result);
        *product = result;
        return !overflows && result < 32 * MAX_MAGNITUDE && result > -32 * MAX_MAGNITUDE;
    }
    """
    ctypedef long long int128
    const int128 MAX_MAGNITUDE
    # leaving room to add two such products
    bint checked_multiply(int128 left, int128 right, int128* product) noexcept nogil


cdef enum:
    RATIO_WORDS = 4
    LESS = 1
    EQUAL = 2
    GREATER = 4
    UNDEFINED = 8
    ANY_OUTCOME = 15


# in lowest terms; a denominator of 0 makes it undefined, and then a numerator of 1 says that it overflowed
cdef struct Ratio:
    int128 num, den


cdef inline int128 magnitude(int128 number) noexcept nogil:
    return -number if number < 0 else number


cdef inline int128 common_divisor(int128 left, int128 right) noexcept nogil:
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


cdef inline Ratio reduced(int128 num, int128 den) noexcept nogil:
    cdef int128 divisor
    if den != 1:
        divisor = common_divisor(num, den)
        num, den = num // divisor, den // divisor
    return Ratio(num, den) if magnitude(num) < MAX_MAGNITUDE and den < MAX_MAGNITUDE else Ratio(1, 0)


cdef inline Ratio undefined_from(Ratio left, Ratio right) noexcept nogil:
    return Ratio((left.num and not left.den) or (right.num and not right.den), 0)


cdef inline Ratio sum_of(Ratio left, Ratio right) noexcept nogil:
    cdef int128 divisor, first, second, den
    if not left.den or not right.den:
        return undefined_from(left, right)
    if left.den == right.den:
        return reduced(left.num + right.num, left.den)
    divisor = common_divisor(left.den, right.den)
    if checked_multiply(left.num, right.den // divisor, &first) and checked_multiply(right.num, left.den // divisor, &second):
        if checked_multiply(left.den, right.den // divisor, &den):
            return reduced(first + second, den)
    return Ratio(1, 0)


cdef inline Ratio negative(Ratio number) noexcept nogil:
    return Ratio(-number.num, number.den) if number.den else number


cdef inline Ratio product_of(Ratio left, Ratio right) noexcept nogil:
    cdef int128 first, second, num, den
    if not left.den or not right.den:
        return undefined_from(left, right)
    first, second = common_divisor(left.num, right.den), common_divisor(right.num, left.den)
    if checked_multiply(left.num // first, right.num // second, &num) and checked_multiply(left.den // second, right.den // first, &den):
        return reduced(num, den)
    return Ratio(1, 0)


cdef inline Ratio inverse(Ratio number) noexcept nogil:
    if not number.den:
        return number
    return Ratio(-number.den if number.num < 0 else number.den if number.num else 0, magnitude(number.num))


cdef inline Ratio floor_of(Ratio number) noexcept nogil:
    return Ratio(number.num // number.den - (number.num % number.den < 0), 1) if number.den else number


cdef inline int outcome_of(Ratio left, Ratio right) noexcept nogil:
    """It never overflows: where the products would, it compares continued fractions."""
    cdef int128 first, second
    if not left.den or not right.den:
        return UNDEFINED
    while not (checked_multiply(left.num, right.den, &first) and checked_multiply(right.num, left.den, &second)):
        first, second = floor_of(left).num, floor_of(right).num
        if first != second:
            break
        first, second = left.num - first * left.den, right.num - second * right.den
        if not first or not second:
            break
        left, right = Ratio(right.den, second), Ratio(left.den, first)
    return EQUAL if first == second else LESS if first < second else GREATER


cdef inline cost_t units_of(Ratio number) noexcept nogil:
    """Of one from 0 to 10^18, rounded up."""
    cdef cost_t units = number.num // number.den
    cdef int128 rest = number.num % number.den
    cdef int place
    if number.den >> 64 == 0:
        return units * 1000000000000000000ULL + (<cost_t>rest * 1000000000000000000ULL + number.den - 1) // <cost_t>number.den
    for place in range(18):
        units, rest = 10 * units + 10 * rest // number.den, 10 * rest % number.den
    return units + (rest > 0)


cdef inline Ratio ratio_at(const void* place) noexcept nogil:
    cdef Ratio number
    memcpy(&number, place, sizeof(Ratio))
    return number


cdef inline bint is_valid_ratio(Ratio number) noexcept nogil:
    """Whether a number from a peer is one that the arithmetic could have made."""
    if not number.den:
        return not number.num
    return -MAX_MAGNITUDE < number.num < MAX_MAGNITUDE and 0 < number.den < MAX_MAGNITUDE and common_divisor(number.num, number.den) == 1
