"""Finds the lowest sum of two owners' tables of prices, and shows neither table to anyone.

From a secret of the two, fresh for each table, come a shuffle of the entries, a log-uniform scale r, a shift s, and a
mask for each entry. The first sends r * a + noise + mask, and the second r * b + noise + s - mask, modulo 2^128. The
judge adds them, and takes the first sum from all. The noise is private and below r, so that r is no common divisor.

Prices count in 256ths. An infeasible entry is a random one, far above any feasible sum, of a size that is private and
fresh too: a fixed size would give r away. All tables are padded to one length with such entries.

The random bytes come from the caller. This module only does arithmetic on them.
"""

from libc.math cimport exp2, llround
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libcpp.vector cimport vector

from mabfws._privacy import scales

cdef extern from *:
    ctypedef unsigned long long wide "unsigned __int128"
    ctypedef long long signed_wide "__int128"

cdef enum:
    WIDTH = 16  # bytes of a blinded entry

ENTRY_BYTES = WIDTH
cdef double UNITS = scales.UNITS, MAX_UNITS = scales.MAX_PRICE * scales.UNITS


def shared_bytes(int entries):
    return 24 * (entries + 1)


def private_bytes(int entries):
    return 16 * (entries + 1)


cdef inline uint64_t word_at(const uint8_t* data) noexcept:
    cdef uint64_t word = 0
    cdef int i
    for i in range(8):
        word |= <uint64_t>data[i] << 8 * i
    return word


cdef inline wide wide_at(const uint8_t* data) noexcept:
    return <wide>word_at(data + 8) << 64 | word_at(data)


cdef inline double fraction_at(const uint8_t* data) noexcept:
    return (word_at(data) >> 11) / 2.0**53


cdef vector[int] shuffled(const uint8_t* shared, int entries):
    """The entry at each place."""
    cdef vector[int] order = vector[int](entries)
    cdef int place, other
    for place in range(entries):
        other = word_at(shared + 24 * (place + 1) + 16) % <uint64_t>(place + 1)
        order[place] = order[other]
        order[other] = place
    return order


def entry_at(int place, bytes shared):
    """Which entry the judge's answer means."""
    return shuffled(shared, len(shared) // 24 - 1).at(place)


def blind(vector[double] prices, int entries, bytes shared, bytes private, double bias, bint is_first):
    """`bias`, from 0 to 1, is a secret of the two for all their tables."""
    if <int>prices.size() > entries or (len(shared), len(private)) != (shared_bytes(entries), private_bytes(entries)):
        raise ValueError("too many prices, or too few random bytes")
    cdef const uint8_t* ours = shared
    cdef const uint8_t* own = private
    cdef uint64_t scale = scales.scale_of(bias, fraction_at(ours + 16))
    cdef double infeasible = MAX_UNITS * exp2(2 + 15 * fraction_at(own)), units
    cdef vector[int] order = shuffled(ours, entries)
    cdef vector[uint8_t] blinded = vector[uint8_t](WIDTH * entries)
    cdef wide value
    cdef int place, i
    for place in range(entries):
        units = UNITS * prices[order[place]] if order[place] < <int>prices.size() else MAX_UNITS
        if not units < MAX_UNITS:
            units = infeasible * (1 + fraction_at(own + 16 * (place + 1)))
        value = <wide>(<signed_wide>llround(max(units, -MAX_UNITS)) * <signed_wide>scale)
        value += word_at(own + 16 * (place + 1) + 8) % scale
        value += wide_at(ours + 24 * (place + 1)) if is_first else wide_at(ours) - wide_at(ours + 24 * (place + 1))
        for i in range(WIDTH):
            blinded[WIDTH * place + i] = <uint8_t>(value >> 8 * i)
    return (<char*>blinded.data())[: blinded.size()]


cdef vector[signed_wide] differences(bytes first, bytes second) except *:
    if len(first) != len(second) or len(first) % WIDTH or not first:
        raise ValueError("tables that do not match")
    cdef const uint8_t* a = first
    cdef const uint8_t* b = second
    cdef vector[signed_wide] sums
    cdef Py_ssize_t at
    for at in range(0, len(first), WIDTH):
        sums.push_back(<signed_wide>(wide_at(a + at) + wide_at(b + at) - wide_at(a) - wide_at(b)))
    return sums


def lowest_sum(bytes first, bytes second):
    """The judge's answer: a place."""
    cdef vector[signed_wide] sums = differences(first, second)
    cdef size_t place, lowest = 0
    for place in range(sums.size()):
        if sums[place] < sums[lowest]:
            lowest = place
    return lowest


def seen_by_judge(bytes first, bytes second):
    """All that it can compute."""
    return [(int(<int64_t>(each >> 64)) << 64) + <uint64_t>each for each in differences(first, second)]
