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
    def __cinit__(self):
        self.starts.push_back(0)

    cdef int extend(self, Lists other, int index) except -1 nogil:
        cdef int i
        if <size_t>self.starts.back() == self.items.size():  # none can be there already
            self.items.insert(self.items.end(), other.at(index), other.at(index) + other.size(index))
            return 0
        for i in range(other.size(index)):
            self.append(other.at(index)[i])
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
