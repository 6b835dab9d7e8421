# Whole columns at a time.

cdef bint is_column(numbers) except -1:
    return isinstance(numbers, array) and numbers.typecode == "i"


cdef int* start_of(column) except NULL:
    """Its entries, until it is resized. The stable ABI has no nearer way to an array's memory than its buffer."""
    cdef Py_buffer view
    if not is_column(column):
        raise TypeError("not a column")
    PyObject_GetBuffer(column, &view, PyBUF_SIMPLE)
    cdef int* start = <int*>view.buf
    PyBuffer_Release(&view)
    return start


cdef vector[int] ints(numbers) except *:
    """From any iterable, but quickly from a column or a range."""
    cdef vector[int] found
    cdef int* first
    cdef int number, start, stop
    if is_column(numbers):
        first = start_of(numbers)
        found.assign(first, first + len(numbers))
    elif isinstance(numbers, range) and numbers.step == 1:
        start, stop = numbers.start, numbers.stop
        for number in range(start, stop):
            found.push_back(number)
    else:
        found = numbers
    return found


cdef column_of(const vector[int]& numbers):
    column = ONE_ENTRY * numbers.size()
    if numbers.size():
        memcpy(start_of(column), numbers.const_data(), numbers.size() * sizeof(int))
    return column


cdef inverse_of(column, size_t size):
    """For each number below `size`, the place at which the column has it, or -1."""
    cdef const int* given = start_of(column)
    cdef vector[int] places = vector[int](size, NONE)
    cdef int i
    for i in range(len(column)):
        if given[i] != NONE:
            places[given[i]] = i
    return column_of(places)


def union(columns, without=()):
    """A column of the entries from 0 that any of them has, and none of those `without`, in rising order."""
    cdef vector[uint8_t] seen
    cdef vector[int] found
    cdef int entry
    for column in columns:
        for entry in ints(column):
            if entry >= <int>seen.size():
                seen.resize(2 * <size_t>entry + 1)
            if entry >= 0:
                seen[entry] = True
    for column in without:
        for entry in ints(column):
            if 0 <= entry < <int>seen.size():
                seen[entry] = False
    for entry in range(<int>seen.size()):
        if seen[entry]:
            found.push_back(entry)
    return column_of(found)


def lacking(column):
    """A column of the places at which it has -1."""
    cdef const int* given = start_of(column)
    cdef vector[int] found
    cdef int i
    for i in range(len(column)):
        if given[i] == NONE:
            found.push_back(i)
    return column_of(found)


def differences(numbers):
    """A column with the first, and then how far each is from the one before. None is below 0."""
    cdef vector[int] found = ints(numbers)
    cdef int i
    for i in range(<int>found.size() - 1, 0, -1):
        found[i] -= found[i - 1]
    return column_of(found)


def sums(differences, int limit):
    """The reverse of `differences`. Raises `IndexError` unless all are from 0 and below the limit."""
    cdef vector[int] found = ints(differences)
    cdef long long total = 0
    cdef size_t i
    for i in range(found.size()):
        total += found[i]
        if not 0 <= total < limit:
            raise IndexError(total)
        found[i] = total
    return column_of(found)


def mapped(column, table):
    """Each entry's in the table, where -1 stands for the last."""
    result = ONE_ENTRY * len(column)
    cdef const int* given = start_of(column)
    cdef const int* values = start_of(table)
    cdef int* found = start_of(result)
    cdef int size = len(table), entry, i
    for i in range(len(column)):
        entry = given[i]
        if not -1 <= entry < size or not size:
            raise IndexError(entry)
        found[i] = values[entry if entry >= 0 else size - 1]
    return result


def entries(column, list unless=[]):
    """Those from 0, without the places at which one of the other columns has the same."""
    cdef vector[uint8_t] seen, cancelled = vector[uint8_t](len(column))
    cdef const int* given = start_of(column)
    cdef const int* others
    cdef int entry, i
    for other in unless:
        others = start_of(other)
        for i in range(min(len(column), len(other))):
            cancelled[i] |= given[i] == others[i]
    for i in range(len(column)):
        entry = given[i]
        if entry >= 0 and not cancelled[i]:
            if <size_t>entry >= seen.size():
                seen.resize(2 * entry + 1)
            seen[entry] = True
    return {i for i in range(<int>seen.size()) if seen[i]}
