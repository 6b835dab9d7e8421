# Sets of facts as rows of bits, and lists of lists of facts.

cdef extern from *:
    int lowest_bit "__builtin_ctzll"(word) noexcept nogil
    int count_bits "__builtin_popcountll"(word) noexcept nogil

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


cdef vector[word] packed(facts, int words) except *:
    """From any iterable, but quickly from an `array("i")`."""
    cdef vector[word] row
    cdef int fact
    row.resize(words)
    for fact in ints(facts):
        if not 0 <= fact < words * 64:
            raise ValueError("no such fact")
        put(row.data(), fact)
    return row


cdef vector[word] first_facts(int count, int words) except *:
    cdef vector[word] row
    cdef int fact
    row.resize(words)
    for fact in range(count):
        put(row.data(), fact)
    return row


cdef vector[int] ints(numbers) except *:
    cdef vector[int] found
    cdef const int[::1] entries
    if not isinstance(numbers, array):
        found = numbers
    elif numbers:
        entries = numbers
        found.assign(&entries[0], &entries[0] + entries.shape[0])
    return found


cdef vector[int] int_range(int start, int stop) except *:
    cdef vector[int] numbers
    cdef int number
    for number in range(start, stop):
        numbers.push_back(number)
    return numbers


@cython.final
cdef class Lists:
    """Lists of integers, one after another in a single array."""

    cdef vector[int] items
    cdef vector[int] starts  # one more than there are lists

    def __cinit__(self):
        self.starts.push_back(0)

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

    cdef int extend(self, Lists other, int index) except -1 nogil:
        cdef int i
        if <size_t>self.starts.back() == self.items.size():  # none can be there already
            self.items.insert(self.items.end(), other.at(index), other.at(index) + other.size(index))
            return 0
        for i in range(other.size(index)):
            self.append(other.at(index)[i])
        return 0

    cdef inline int close(self) except -1 nogil:
        self.starts.push_back(self.items.size())
        return 0

    cdef int add_list(self, items) except -1:
        for item in items:
            self.append(item)
        return self.close()

    cdef int add_renumbered(self, Lists other, int index, const int* number) except -1 nogil:
        """Add another's list, with each item replaced by its number, in rising order."""
        cdef const int* old = other.at(index)
        cdef int count = other.size(index), first = self.items.size(), item, place, i
        for i in range(count):
            item, place = number[old[i]], first + i
            self.items.push_back(item)
            while count <= SHORT_LIST and place > first and self.items[place - 1] > item:
                self.items[place] = self.items[place - 1]
                place -= 1
            self.items[place] = item
        if count > SHORT_LIST:
            sort(self.items.begin() + first, self.items.end())
        return self.close()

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

    cdef Lists inverted(self, int count):
        """For each integer below `count`, the lists that hold it."""
        cdef Lists result = Lists()
        cdef vector[int] filled
        cdef int index, i, item
        result.starts.resize(count + 1)
        result.items.resize(self.items.size())
        for item in self.items:
            result.starts[item + 1] += 1
        for i in range(count):
            result.starts[i + 1] += result.starts[i]
        filled = result.starts
        for index in range(self.count()):
            for i in range(self.starts[index], self.starts[index + 1]):
                result.items[filled[self.items[i]]] = index
                filled[self.items[i]] += 1
        return result


cdef inline int append_bytes(vector[char]& out, const void* data, size_t size) except -1 nogil:
    out.insert(out.end(), <const char*>data, <const char*>data + size)
    return 0


cdef inline bytes as_bytes(const vector[char]& data):
    return data.const_data()[:data.size()] if data.size() else b""
