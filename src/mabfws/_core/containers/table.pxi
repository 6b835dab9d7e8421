@cython.final
cdef class Table:
    def __cinit__(self, int width, int extra=0):
        self.width = width
        self.stride = width + extra
        self.reindex(16)

    def __dealloc__(self):
        free(self.records)
        free(self.slots)

    cdef int intern(self, const word* key) except -1 nogil:
        cdef word hashed = self.hash(key)
        cdef size_t place = self.probe(key, hashed)
        cdef word* grown
        self.is_new = not self.slots[place]
        if not self.is_new:
            return <uint32_t>self.slots[place] - 1
        if self.size == self.capacity:
            grown = <word*>realloc(self.records, 8 * (self.stride * (2 * self.capacity + 16) + 1))
            if not grown or self.size >= 1 << 30:
                raise MemoryError
            self.records, self.capacity = grown, 2 * self.capacity + 16
        memcpy(self.at(self.size), key, 8 * self.width)
        memset(self.extra(self.size), 0, 8 * (self.stride - self.width))
        self.size += 1
        self.slots[place] = hashed << 32 | self.size
        if 4 * self.size > 3 * self.mask:
            self.reindex(2 * (self.mask + 1))
        return self.size - 1

    cdef int reindex(self, size_t count) except -1 nogil:
        cdef word* slots = <word*>calloc(count, 8)
        cdef size_t i, place
        if not slots:
            raise MemoryError
        for i in range(self.mask + 1 if self.slots else 0):
            if self.slots[i]:
                place = (self.slots[i] >> 32) & (count - 1)
                while slots[place]:
                    place = (place + 1) & (count - 1)
                slots[place] = self.slots[i]
        free(self.slots)
        self.slots, self.mask = slots, count - 1
        return 0
