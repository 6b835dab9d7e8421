# From a state to its place in the open list.

MEASURES = {}  # by the name that strategies use; each measure's file adds its own

cdef enum:
    DROPPED = -2  # in place of a value: the search is not to keep the state


cdef class Measure:
    """A number worked out for each state; lower is better."""

    cdef Task task
    cdef Store store
    cdef readonly int value  # of the state evaluated last

    def __cinit__(self, Evaluator evaluator):
        self.task, self.store = evaluator.store.task, evaluator.store

    cdef int of(self, int index, int parent) except -1 nogil:
        """`parent` has been evaluated, or is NONE: for the initial state, a received one, or one seen again."""
        return 0

    cdef inline int update(self, int index, int parent) except -1 nogil:
        self.value = self.of(index, parent)
        return self.value

    cdef bint outdates(self, int index) noexcept nogil:
        """Whether what has been seen since a state was evaluated makes it not worth expanding."""
        return False

    cdef int64_t work(self) noexcept nogil:
        """Apart from that of the evaluator's graph."""
        return 0

    cdef size_t memory(self) noexcept nogil:
        return 0


ctypedef vector[PyObject*] Measures  # the evaluator keeps them alive


cdef inline word packed_values(const Measures& measures) noexcept nogil:
    cdef word key = 0
    cdef size_t i
    for i in range(measures.size()):
        key = key << 16 | min((<Measure>measures[i]).value, <int>INFINITE)
    return key


cdef inline int remember(vector[int]& by_state, size_t index, int value) except -1 nogil:
    if index >= by_state.size():
        by_state.resize(index + 1 + index // 8)
    by_state[index] = value
    return 0


@cython.final
cdef class Evaluator:
    """The measures of one search. Each is worked out once a state, after those that it needs."""

    cdef Store store
    cdef Graph graph  # for any measure to build
    cdef readonly object strategy, weights
    cdef readonly dict measures
    cdef Measures in_order, keys
    cdef Measure progress, novelty  # `novelty` may be None

    def __init__(self, Relaxation relaxed, Store store, strategy, weights):
        self.store, self.graph, self.strategy, self.weights, self.measures = store, Graph(relaxed), strategy, weights, {}
        if strategy.width:  # first, as it drops states
            self.need("cost_novelty")
        self.keys = self.need_all(strategy.keys)
        self.progress = self.need(strategy.progress)
        self.novelty = self.measures.get("novelty") or self.measures.get("cost_novelty")

    cdef Measure need(self, name):
        if name not in self.measures:
            self.measures[name] = measure = MEASURES[name](self)
            self.in_order.push_back(<PyObject*>measure)
        return self.measures[name]

    cdef Measures need_all(self, names) except *:
        cdef Measures found
        for name in names:
            measure = self.need(name)
            found.push_back(<PyObject*>measure)
        return found

    cdef inline int evaluate(self, int index, int parent) except -1 nogil:
        """Return whether the search is to keep the state."""
        cdef size_t i
        for i in range(self.in_order.size()):
            if (<Measure>self.in_order[i]).update(index, parent) == DROPPED:
                return False
        return True

    cdef inline bint outdates(self, int index) noexcept nogil:
        cdef size_t i
        for i in range(self.in_order.size()):
            if (<Measure>self.in_order[i]).outdates(index):
                return True
        return False

    cdef inline int64_t work(self) noexcept nogil:
        cdef int64_t work = self.graph.work
        cdef size_t i
        for i in range(self.in_order.size()):
            work += (<Measure>self.in_order[i]).work()
        return work

    cdef size_t memory(self) noexcept nogil:
        cdef size_t memory = 0, i
        for i in range(self.in_order.size()):
            memory += (<Measure>self.in_order[i]).memory()
        return memory
