@cython.final
cdef class FactUpdates:
    def __init__(self, int facts):
        self.is_updated.resize(facts)

    cdef vector[uint32_t] take(self) except *:
        """In rising order, as the order in which they were reached is private."""
        cdef vector[uint32_t] facts
        facts.swap(self.facts)
        sort(facts.begin(), facts.end())
        for fact in facts:
            self.is_updated[fact] = False
        return facts


cdef inline int read_fact(const char* data, int limit) except -1:
    cdef uint32_t fact
    memcpy(&fact, data, 4)
    if fact >= <uint32_t>limit:
        raise MalformedError("a fact that does not exist")
    return fact


cdef vector[uint32_t] read_facts(bytes data, int limit) except *:
    cdef vector[uint32_t] facts = vector[uint32_t](len(data) // 4)
    cdef size_t i
    if len(data) % 4:
        raise MalformedError("a list of facts cut short")
    for i in range(facts.size()):
        facts[i] = read_fact(<char*>data + 4 * i, limit)
    return facts


cdef bytes write_facts(vector[uint32_t]& facts):
    """Sort them, and return them for the wire."""
    sort(facts.begin(), facts.end())
    return (<char*>facts.data())[:4 * facts.size()] if facts.size() else b""


cdef vector[float] read_distances(bytes data, size_t count) except *:
    cdef vector[float] distances = vector[float](count)
    cdef size_t i
    if <size_t>len(data) != 4 * count:
        raise MalformedError("distances for other facts")
    for i in range(count):
        memcpy(&distances[i], <char*>data + 4 * i, 4)
        if not 0 < distances[i] < INFINITY:
            raise MalformedError("an impossible distance")
    return distances


cdef bytes write_distances(vector[float]& distances):
    return (<char*>distances.data())[:4 * distances.size()] if distances.size() else b""
