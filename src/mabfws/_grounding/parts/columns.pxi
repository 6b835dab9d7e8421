# Whole columns at a time.

def mapped(array.array column, array.array table):
    """Each entry's in the table, where -1 stands for the last."""
    cdef array.array result = array.clone(COLUMN, len(column), False)
    cdef int size = len(table), entry, i
    for i in range(len(column)):
        entry = column.data.as_ints[i]
        if not -1 <= entry < size or not size:
            raise IndexError(entry)
        result.data.as_ints[i] = table.data.as_ints[entry if entry >= 0 else size - 1]
    return result


def entries(array.array column, list unless=[]):
    """Those from 0, without the places at which one of the other columns has the same."""
    cdef vector[uint8_t] seen, cancelled = vector[uint8_t](len(column))
    cdef array.array other
    cdef int entry, i
    for other in unless:
        for i in range(min(len(column), len(other))):
            cancelled[i] |= column.data.as_ints[i] == other.data.as_ints[i]
    for i in range(len(column)):
        entry = column.data.as_ints[i]
        if entry >= 0 and not cancelled[i]:
            if <size_t>entry >= seen.size():
                seen.resize(2 * entry + 1)
            seen[entry] = True
    return {i for i in range(<int>seen.size()) if seen[i]}
