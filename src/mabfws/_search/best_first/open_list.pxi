# The open list.

@cython.final
cdef class OpenList:
    """One heap for each *layer*. Layers that hold anything take turns; most strategies use only layer 0."""

    cdef vector[priority_queue[Entry]] layers
    cdef size_t size, turn

    cdef inline int push(self, size_t layer, Entry entry) except -1 nogil:
        if layer >= self.layers.size():
            self.layers.resize(layer + 1)
        self.layers[layer].push(entry)
        self.size += 1
        return 0

    cdef inline Entry pop(self) noexcept nogil:
        cdef Entry entry
        while True:
            self.turn = (self.turn or self.layers.size()) - 1
            if not self.layers[self.turn].empty():
                break
        entry = self.layers[self.turn].top()
        self.layers[self.turn].pop()
        self.size -= 1
        return entry

    cdef inline int best_in_first_layer(self) noexcept nogil:
        return node_of(self.layers[0].top())
