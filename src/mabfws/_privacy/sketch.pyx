# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False, binding=False
"""Sets as rows of numbers that can be added up, so that the sum tells their union and nothing else.

Numbers are taken modulo the prime 2^61 - 1. Each member of a set gets a random *weight*. The weights that several
parties give one member add up to another random number, so the sum does not show how many of them had it.

A *flag* is one number: the weight, or zero. Strings go into an invertible Bloom lookup table (Goodrich and
Mitzenmacher): each is added, times its weight, to three *cells*. A cell that holds one string alone gives it back, and
taking that out of its other cells frees more. The row starts with two small summaries of the strings, which say how
large a table would hold those that are left.
"""

cimport cython
from libc.math cimport exp
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

import os

from mabfws._errors import MalformedError

ctypedef uint64_t word

cdef extern from *:
    ctypedef unsigned long long wide "unsigned __int128"
    int lowest_bit "__builtin_ctzll"(word) noexcept

cdef word PRIME = (1ULL << 61) - 1

cdef enum:
    PIECE = 7  # bytes of a string in one number
    WIDTHS = 32  # the first summary: a number for each class of length
    LEVELS = 20  # the second: each string counts at one level, and each level gets half as many as the one before
    BUCKETS = 8  # a level
    HEAD = WIDTHS + LEVELS * BUCKETS


cdef inline word plus(word a, word b) noexcept:
    return a + b - PRIME if a + b >= PRIME else a + b


cdef inline word times(word a, word b) noexcept:
    cdef wide product = <wide>a * b
    return plus(<word>product & PRIME, <word>(product >> 61))


cdef word inverse(word a) noexcept:
    cdef word result = 1, power = PRIME - 2
    while power:
        result = times(result, a) if power & 1 else result
        a, power = times(a, a), power >> 1
    return result


cdef inline word scatter(word value) noexcept:
    """For choosing cells. Nothing secret rests on it."""
    value = (value ^ value >> 31) * 0x9E3779B97F4A7C15ULL
    value = (value ^ value >> 29) * 0xD6E8FEB86659FD93ULL
    return value ^ value >> 32


cdef inline word number_at(const char* data, size_t index) noexcept:
    cdef word value
    memcpy(&value, data + 8 * index, 8)
    return plus(value & PRIME, 0)


cdef inline size_t class_width(int number) noexcept:
    """1 to 8, then doubling."""
    return number + 1 if number < 8 else <size_t>1 << number - 4


@cython.final
cdef class Row:
    cdef vector[word] numbers

    def __init__(self, size_t length):
        self.numbers.resize(length)

    def __bytes__(self):
        return (<char*>self.numbers.data())[:self.size] if self.numbers.size() else b""

    @property
    def size(self):
        """In bytes."""
        return 8 * self.numbers.size()

    def add(self, bytes other, bint negated=False):
        """Add another row, or random bytes."""
        cdef const char* data = other
        cdef size_t i
        if len(other) != self.size:
            raise MalformedError("a masked list of the wrong length")
        for i in range(self.numbers.size()):
            self.numbers[i] = plus(self.numbers[i], PRIME - number_at(data, i) if negated else number_at(data, i))

    def raise_flags(self, vector[size_t] places):
        cdef bytes weights = os.urandom(8 * places.size())
        cdef size_t i
        for i in range(places.size()):
            (&self.numbers.at(places[i]))[0] = number_at(weights, i)

    def flags(self):
        cdef size_t i
        return [i for i in range(self.numbers.size()) if self.numbers[i]]


@cython.final
cdef class ShortFlags:
    """Flags of a few `bits` each, which are added without carries. One in 2^bits adds up to zero, so its parties must
    notice, and raise it again. Eight bytes before them are one more flag, which says whether any is raised.
    """

    cdef vector[uint8_t] data
    cdef size_t length, bits

    def __init__(self, size_t length, size_t bits):
        assert bits in (4, 8, 16, 32)
        self.length, self.bits = length, bits
        self.data.resize(8 + (length * bits + 7) // 8 if length else 0)

    def __bytes__(self):
        return (<char*>self.data.data())[:self.size] if self.length else b""

    @property
    def size(self):
        return self.data.size()

    @property
    def has_any(self):
        return any(bytes(self)[:8])

    def add(self, bytes other, bint negated=False):
        cdef const uint8_t* terms = other
        cdef uint8_t* data = self.data.data()
        cdef size_t i
        if len(other) != self.size:
            raise MalformedError("a masked list of the wrong length")
        for i in range(self.data.size()):
            data[i] ^= terms[i]

    cdef inline uint8_t bits_of(self, size_t place) noexcept:
        """In each of its bytes."""
        return 15 << 4 * (place % 2) if self.bits == 4 else 255

    def raise_flags(self, places, bytes weights):
        """`weights` are random, and as many bytes as it has."""
        cdef const uint8_t* random = weights
        cdef size_t place, i
        assert len(weights) == self.size
        for place in places:
            if place >= self.length:
                raise IndexError(place)
            memcpy(self.data.data(), random, 8)
            for i in range(8 + place * self.bits // 8, 8 + ((place + 1) * self.bits + 7) // 8):
                self.data[i] |= random[i] & self.bits_of(place)

    def flags(self):
        cdef size_t place, i
        raised = []
        for place in range(self.length):
            for i in range(8 + place * self.bits // 8, 8 + ((place + 1) * self.bits + 7) // 8):
                if self.data[i] & self.bits_of(place):
                    raised.append(place)
                    break
        return raised


@cython.final
cdef class Strings:
    """A row as a table of `3 * third` cells. A cell has a weight, a check and `width` pieces.

    Only one string in `sample` goes into it, and none that is too long. `salt` makes each table choose anew.
    """

    cdef readonly Row row
    cdef size_t third, width
    cdef word sample, salt
    cdef vector[word] pieces  # of the string in hand, which ends with a byte of 1
    cdef word hashed

    def __init__(self, size_t third, size_t width, word sample, word salt):
        if not (0 < third and 0 < width < 1 << 24 and 0 < sample and third <= (1 << 23) // (width + 2)):
            raise MalformedError("a table of an impossible size")
        self.third, self.width, self.sample, self.salt = third, width, sample, salt
        self.row = Row(HEAD + 3 * third * (width + 2))

    cdef inline word* cell(self, size_t index) noexcept:
        return self.row.numbers.data() + HEAD + index * (self.width + 2)

    cdef inline size_t place(self, int which) noexcept:
        return which * self.third + scatter(self.hashed + 1 + which) % self.third

    cdef void rehash(self) noexcept:
        cdef word piece
        self.hashed = scatter(self.salt + 1)
        for piece in self.pieces:
            self.hashed = scatter(self.hashed + piece)

    cdef void enter(self, word weight) noexcept:
        """Add the string in hand."""
        cdef word* cell = self.row.numbers.data()
        cdef int number = 0, which, level = lowest_bit(self.hashed >> 8 | 1 << LEVELS - 1)
        cdef size_t i
        while class_width(number) < self.pieces.size() and number < WIDTHS - 1:
            number += 1
        for i in (number, WIDTHS + level * BUCKETS + self.hashed % BUCKETS):
            cell[i] = plus(cell[i], weight)
        if self.pieces.size() > self.width or scatter(self.hashed) % self.sample:
            return
        for which in range(3):
            cell = self.cell(self.place(which))
            cell[0], cell[1] = plus(cell[0], weight), plus(cell[1], times(weight, self.hashed % PRIME))
            for i in range(self.pieces.size()):
                cell[2 + i] = plus(cell[2 + i], times(weight, self.pieces[i]))

    def insert(self, list strings):
        cdef bytes weights = os.urandom(8 * len(strings)), string
        cdef const unsigned char* letters
        cdef size_t number = 0, size, i
        for string in strings:
            letters, size = string, len(string)
            self.pieces.assign(size // PIECE + 1, 0)
            for i in range(size + 1):
                self.pieces[i // PIECE] |= <word>(letters[i] if i < size else 1) << 8 * (i % PIECE)
            self.rehash()
            self.enter(number_at(weights, number))
            number += 1

    cdef bint holds_one(self, size_t index) except -1:
        """Whether a cell holds one string alone, which is then in hand."""
        cdef const word* cell = self.cell(index)
        cdef word unweigh
        cdef size_t i
        if not cell[0]:
            return False
        unweigh = inverse(cell[0])
        self.pieces.clear()
        for i in range(self.width):
            self.pieces.push_back(times(cell[2 + i], unweigh))
        while not self.pieces.empty() and not self.pieces.back():
            self.pieces.pop_back()
        self.rehash()
        return times(cell[1], unweigh) == self.hashed % PRIME and self.place(index // self.third) == index

    def extract(self):
        """Take out all the strings that can be read."""
        cdef vector[size_t] due = range(3 * self.third)
        cdef vector[char] letters
        cdef size_t index, i
        cdef int which
        found = []
        while not due.empty() and <size_t>len(found) < 3 * self.third:
            index = due.back()
            due.pop_back()
            if self.holds_one(index):
                self.enter(PRIME - self.cell(index)[0])
                letters.resize(PIECE * self.pieces.size() + 1)
                for i in range(PIECE * self.pieces.size()):
                    letters[i] = self.pieces[i // PIECE] >> 8 * (i % PIECE) & 255
                found.append(letters.data()[:PIECE * self.pieces.size()].rstrip(b"\0").removesuffix(b"\1"))
                for which in range(3):
                    due.push_back(self.place(which))
        return found

    def left(self):
        """Roughly how many strings are in the row, and the width that holds them all. Zero means none."""
        cdef int number, level, taken = 0
        cdef size_t width = 0
        cdef double count = 1, expected
        for number in range(HEAD):
            if self.row.numbers[number] and number < WIDTHS:
                width = class_width(number)
            elif self.row.numbers[number]:
                taken += 1
        while count < 1 << LEVELS + 3:
            expected = 0
            for level in range(LEVELS):
                expected += BUCKETS * (1 - exp(-count / (BUCKETS << level + 1)))
            if expected >= taken:
                break
            count *= 1.05
        return int(count) if taken else 0, width
