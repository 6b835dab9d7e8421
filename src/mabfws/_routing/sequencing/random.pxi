# Seeded choices. The standard fixes this generator's output, but not that of its distributions.

cdef inline int below(Random* random, int count) noexcept nogil:
    return <int>((random[0]() >> 32) * <uint64_t>count >> 32)


cdef inline double chance(Random* random) noexcept nogil:
    return below(random, 1 << 30) / <double>(1 << 30)


cdef inline bint wins_tie(Random* random, int* ties) noexcept nogil:
    """Counts one more of several equals, so that each is as likely to be the last winner."""
    ties[0] += 1
    return ties[0] == 1 or below(random, ties[0]) == 0
