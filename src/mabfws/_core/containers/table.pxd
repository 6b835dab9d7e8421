# Interning of fixed-width records: the one structure behind states, tokens, contexts and partitions.

@cython.final
cdef class Table:
    """Gives each distinct key the next integer id, and keeps `extra` zeroed words beside it.

    Records lie in one arena, which `intern` may move: pointers from `at` do not outlive the next `intern`.
    A slot of the hash index holds the upper half of the key's hash and the id plus one, so it grows without the keys.
    """

    cdef word* records
    cdef word* slots
    cdef int width, stride
    cdef size_t size, capacity, mask
    cdef bint is_new  # whether the last `intern` added its key

    cdef int intern(self, const word* key) except -1 nogil
    cdef int reindex(self, size_t count) except -1 nogil

    cdef inline word* at(self, size_t index) noexcept nogil:
        return self.records + index * self.stride

    cdef inline word* extra(self, size_t index) noexcept nogil:
        return self.records + index * self.stride + self.width

    cdef inline size_t memory(self) noexcept nogil:
        return 8 * (self.size * self.stride + self.mask + 1)

    cdef inline word hash(self, const word* key) noexcept nogil:
        cdef word value = 0x9E3779B97F4A7C15ULL
        cdef int i
        for i in range(self.width):
            value = (value ^ key[i]) * 0xD6E8FEB86659FD93ULL
            value ^= value >> 32
        return (value * 0xD6E8FEB86659FD93ULL) >> 32

    cdef inline size_t probe(self, const word* key, word hashed) noexcept nogil:
        """The slot that holds the key, or the empty one where it belongs."""
        cdef size_t place = hashed & self.mask
        while self.slots[place]:
            if self.slots[place] >> 32 == hashed:
                if memcmp(self.at(<uint32_t>self.slots[place] - 1), key, 8 * self.width) == 0:
                    break
            place = (place + 1) & self.mask
        return place

    cdef inline int find(self, const word* key) noexcept nogil:
        return <int><uint32_t>self.slots[self.probe(key, self.hash(key))] - 1
