# A state's place in a priority queue.

ctypedef pair[word, word] Entry  # the key; then the cost's rank, and the node. Both are complemented.


cdef inline Entry entry_for(word key, cost_t g, int node) noexcept nogil:
    """Entries come out by lowest key, then lowest cost, then first in."""
    return Entry(~key, ~(<word>cost_rank(g) << 32 | node))


cdef inline int node_of(Entry entry) noexcept nogil:
    return <uint32_t>~entry.second
