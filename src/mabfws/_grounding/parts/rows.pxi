# Sets of rows of objects' numbers.

@cython.final
cdef class Names:
    """Gives each object the next number."""

    cdef list names
    cdef dict numbers

    def __init__(self):
        self.names, self.numbers = [], {}

    cpdef int number(self, str name) except -1:
        found = self.numbers.get(name)
        if found is None:
            found = self.numbers[name] = len(self.names)
            self.names.append(name)
        return found


@cython.final
cdef class Rows:
    """A set of rows of one width, in the order in which they came. Most are only read in order, so the first look-up
    makes the index.
    """

    cdef Names names
    cdef vector[int] cells, slots
    cdef int width, size, indexed

    def __init__(self, Names names, int width):
        self.names, self.width = names, width
        self.slots.assign(8, NONE)

    cdef inline const int* at(self, size_t index) noexcept nogil:
        return self.cells.data() + index * self.width

    cdef inline size_t first_slot(self, const int* row) noexcept nogil:
        cdef uint64_t hashed = 0
        cdef int i
        for i in range(self.width):
            hashed = (hashed ^ hashed >> 29 ^ <unsigned int>row[i]) * 0x9E3779B97F4A7C15ULL
        return hashed >> 32 & self.slots.size() - 1

    cdef inline void fetch_slot(self, const int* row) noexcept nogil:
        prefetch(&self.slots[self.first_slot(row)])

    cdef inline size_t probe(self, const int* row) noexcept nogil:
        """The slot that holds the row, or the empty one where it belongs."""
        cdef size_t mask = self.slots.size() - 1, place = self.first_slot(row)
        cdef const int* other
        cdef int i
        while self.slots[place] != NONE:
            other, i = self.at(self.slots[place]), 0
            while i < self.width and other[i] == row[i]:
                i += 1
            if i == self.width:
                break
            place = place + 1 & mask
        return place

    cdef int index(self, size_t more) except -1 nogil:
        """All its rows, with room for so many more."""
        cdef size_t slots = self.slots.size(), place
        cdef int i
        while slots < 2 * (self.size + more):
            slots *= 2
        if slots > self.slots.size():
            self.slots.assign(slots, NONE)
            self.indexed = 0
        for i in range(self.indexed, self.size):
            self.fetch_slot(self.at(min(i + AHEAD, self.size - 1)))
            place = self.first_slot(self.at(i))
            while self.slots[place] != NONE:
                place = place + 1 & slots - 1
            self.slots[place] = i
        self.indexed = self.size
        return 0

    cdef inline int find(self, const int* row) except -2 nogil:
        if self.indexed < self.size:
            self.index(0)
        return self.slots[self.probe(row)]

    cdef inline int append(self, const int* row) except -1 nogil:
        """One that it does not have."""
        cdef int i
        for i in range(self.width):
            self.cells.push_back(row[i])
        self.size += 1
        return self.size - 1

    cdef inline int intern(self, const int* row) except -1 nogil:
        cdef size_t place
        if self.indexed < self.size or 2 * <size_t>self.size >= self.slots.size():
            self.index(self.size // 2 + 1)
        place = self.probe(row)
        if self.slots[place] == NONE:
            self.slots[place] = self.append(row)
            self.indexed = self.size
        return self.slots[place]

    cdef tuple spelt(self, int index, tuple head):
        cdef const int* row = self.at(index)
        cdef int i
        words = list(head)
        for i in range(self.width):
            words.append(self.names.names[row[i]])
        return tuple(words)

    def __len__(self):
        return self.size

    def __getitem__(self, int index):
        if not 0 <= index < self.size:
            raise IndexError(index)
        return self.spelt(index, ())

    def add(self, facts, int first):
        """Add each one's words from `first` on, if they are as many as a row has."""
        cdef vector[int] row = vector[int](self.width)
        cdef tuple fact
        cdef int i
        for fact in facts:
            if len(fact) == first + self.width:
                for i in range(self.width):
                    row[i] = self.names.number(fact[first + i])
                self.intern(row.data())

    def place_of(self, words):
        cdef vector[int] row = [self.names.numbers.get(word, NONE) for word in words]
        cdef int place = self.find(row.data()) if row.size() == <size_t>self.width else NONE
        return None if place == NONE else place

    def add_from(self, Rows source, vector[int] pattern, int first, str head):
        """Add what the pattern makes of the source's rows from `first` on. Return the new ones, each after any head."""
        cdef vector[int] row = vector[int](pattern.size())
        cdef int before = self.size, index
        for index in range(first, source.size):
            self.intern(fill(row, pattern, source.at(index)))
        return None if head is None else [self.spelt(index, (head,)) for index in range(before, self.size)]

    def places_for(self, Rows source, vector[int] pattern):
        """For each of the source's rows, where this has what the pattern makes of it, or -1."""
        column = ONE_ENTRY * source.size
        cdef int* places = start_of(column)
        cdef vector[int] row = vector[int](pattern.size())
        cdef int index
        for index in range(source.size):
            places[index] = self.find(fill(row, pattern, source.at(index)))
        return column

    def objects(self):
        cdef vector[uint8_t] seen = vector[uint8_t](len(self.names.names))
        cdef int cell
        for cell in self.cells:
            seen[cell] = True
        return {name for cell, name in enumerate(self.names.names) if seen[cell]}


cdef inline const int* fill(vector[int]& row, const vector[int]& pattern, const int* source) noexcept nogil:
    cdef size_t i
    for i in range(pattern.size()):
        row[i] = source[pattern[i]] if pattern[i] >= 0 else ~pattern[i]
    return row.data()
