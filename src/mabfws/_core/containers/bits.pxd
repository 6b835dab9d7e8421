# Sets of facts as rows of bits, and lists of lists of facts.

cdef extern from *:
    int lowest_bit "__builtin_ctzll"(word) noexcept nogil
    int count_bits "__builtin_popcountll"(word) noexcept nogil
    void prefetch "__builtin_prefetch"(const void*) noexcept nogil


cdef enum:
    NONE = -1
    SHORT_LIST = 16


cdef inline word mix(word value) noexcept nogil:
    value = (value ^ value >> 32) * 0xD6E8FEB86659FD93ULL
    value = (value ^ value >> 32) * 0xD6E8FEB86659FD93ULL
    return value ^ value >> 32


cdef inline bint has(const word* row, int fact) noexcept nogil:
    return (row[fact >> 6] >> (fact & 63)) & 1


cdef inline void put(word* row, int fact) noexcept nogil:
    row[fact >> 6] |= (<word>1) << (fact & 63)


cdef inline void drop(word* row, int fact) noexcept nogil:
    row[fact >> 6] &= ~((<word>1) << (fact & 63))


cdef inline int words_for(int bits) noexcept nogil:
    return (bits + 63) // 64


cdef inline int list_facts(const word* row, const word* without, int words, int* facts) noexcept nogil:
    """Write the facts of `row` that are not in `without`, which may be NULL, and return how many there are."""
    cdef int i, count = 0
    cdef word rest
    for i in range(words):
        rest = row[i] & ~without[i] if without else row[i]
        while rest:
            facts[count] = i * 64 + lowest_bit(rest)
            count += 1
            rest &= rest - 1
    return count


cdef vector[word] packed(facts, int words) except *
cdef vector[word] first_facts(int count, int words) except *
cdef vector[int] ints(numbers) except *
cdef vector[int] int_range(int start, int stop) except *


@cython.final
cdef class Lists:
    """Lists of integers, one after another in a single array."""

    cdef vector[int] items
    cdef vector[int] starts  # one more than there are lists

    cdef int extend(self, Lists other, int index) except -1 nogil
    cdef int add_list(self, items) except -1
    cdef int add_renumbered(self, Lists other, int index, const int* number) except -1 nogil
    cdef Lists inverted(self, int count)

    cdef inline int reserve(self, size_t lists, size_t items) except -1 nogil:
        self.starts.reserve(lists + 1)
        self.items.reserve(items)
        return 0

    cdef inline int reserve_as(self, Lists other) except -1 nogil:
        return self.reserve(other.count(), other.items.size())

    cdef inline int count(self) noexcept nogil:
        return self.starts.size() - 1

    cdef inline int size(self, int index) noexcept nogil:
        return self.starts[index + 1] - self.starts[index]

    cdef inline const int* at(self, int index) noexcept nogil:
        return self.items.data() + self.starts[index]

    cdef inline int append(self, int item) except -1 nogil:
        """Add to the open list, unless the item is negative or already there."""
        cdef size_t i
        if item < 0:
            return 0
        for i in range(<size_t>self.starts.back(), self.items.size()):
            if self.items[i] == item:
                return 0
        self.items.push_back(item)
        return 0

    cdef inline int close(self) except -1 nogil:
        cdef int end = self.items.size()  # the compiler does not inline the pushing of a temporary
        self.starts.push_back(end)
        return 0

    cdef inline bint holds(self, int index, int item) noexcept nogil:
        cdef int i
        for i in range(self.size(index)):
            if self.at(index)[i] == item:
                return True
        return False

    cdef inline bint all_in(self, int index, const word* row) noexcept nogil:
        cdef int i
        for i in range(self.starts[index], self.starts[index + 1]):
            if not has(row, self.items[i]):
                return False
        return True


cdef inline int append_bytes(vector[char]& out, const void* data, size_t size) except -1 nogil:
    out.insert(out.end(), <const char*>data, <const char*>data + size)
    return 0


cdef inline bytes as_bytes(const vector[char]& data):
    return data.const_data()[:data.size()] if data.size() else b""
