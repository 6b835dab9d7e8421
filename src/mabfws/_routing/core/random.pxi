# Seeded choices for the search. Nothing secret rests on them.

cdef struct Random:
    uint64_t state


cdef inline uint64_t next_bits(Random* random) noexcept nogil:
    random.state += 0x9E3779B97F4A7C15ULL
    cdef uint64_t bits = (random.state ^ random.state >> 32) * 0xD6E8FEB86659FD93ULL
    bits = (bits ^ bits >> 32) * 0xD6E8FEB86659FD93ULL
    return bits ^ bits >> 32


cdef inline int below(Random* random, int count) noexcept nogil:
    return <int>((next_bits(random) >> 32) * <uint64_t>count >> 32)


cdef inline double chance(Random* random) noexcept nogil:
    return (next_bits(random) >> 11) * (1.0 / 9007199254740992.0)


cdef inline double threshold(Random* random, double temperature) noexcept nogil:
    """By how much a move may raise the cost."""
    return -temperature * log(1 - chance(random))


cdef void shuffle(Random* random, vector[int]& items) noexcept nogil:
    cdef int i, j
    for i in range(1, <int>items.size()):
        j = below(random, i + 1)
        items[i], items[j] = items[j], items[i]


cdef inline bint contains(vector[int]& items, int item) noexcept nogil:
    return find(items.begin(), items.end(), item) != items.end()
