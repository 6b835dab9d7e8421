# What agents tell each other in the rounds of a joint relaxation, whether it is for a batch of states or for subgoals.
# On the wire, lists of facts are rising 32-bit numbers, and distances are 32-bit floats beside them.

@cython.final
cdef class FactUpdates:
    """The facts of which peers have yet to hear."""

    cdef vector[uint8_t] is_updated  # by fact
    cdef vector[uint32_t] facts

    cdef vector[uint32_t] take(self) except *

    cdef inline int add(self, int fact) except -1 nogil:
        if not self.is_updated[fact]:
            self.is_updated[fact] = True
            self.facts.push_back(fact)
        return 0


cdef vector[uint32_t] read_facts(bytes data, int limit) except *
cdef bytes write_facts(vector[uint32_t]& facts)
cdef vector[float] read_distances(bytes data, size_t count) except *
cdef bytes write_distances(vector[float]& distances)
