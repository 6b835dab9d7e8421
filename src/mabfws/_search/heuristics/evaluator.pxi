# From a state to its place in the open list.

HEURISTICS = {}  # by the name that strategies use; each heuristic's file adds its own

cdef enum:
    DROPPED = -2  # in place of a value: the search is not to keep the state


cdef class Heuristic:
    """A number worked out for each state; lower is better."""

    cdef Task task
    cdef StateRegistry registry
    cdef readonly int value  # of the state evaluated last

    def __cinit__(self, Evaluator evaluator):
        self.task, self.registry = evaluator.registry.task, evaluator.registry

    cdef int compute(self, int index, int parent) except -1 nogil:
        """`parent` has been evaluated, or is NONE: for the initial state, a received one, or one seen again."""
        return 0

    cdef inline int update(self, int index, int parent) except -1 nogil:
        self.value = self.compute(index, parent)
        return self.value

    cdef bint is_obsolete(self, int index) noexcept nogil:
        """Whether what has been seen since a state was evaluated makes it not worth expanding."""
        return False

    cdef int64_t work(self) noexcept nogil:
        """Apart from that of the evaluator's graph."""
        return 0

    cdef size_t memory(self) noexcept nogil:
        return 0


ctypedef vector[PyObject*] Heuristics  # the evaluator keeps them alive


cdef inline word packed_values(const Heuristics& heuristics) noexcept nogil:
    cdef word key = 0
    cdef size_t i
    for i in range(heuristics.size()):
        key = key << 16 | min((<Heuristic>heuristics[i]).value, <int>INFINITE)
    return key


cdef inline int remember(vector[int]& by_state, size_t index, int value) except -1 nogil:
    if index >= by_state.size():
        by_state.resize(index + 1 + index // 8)
    by_state[index] = value
    return 0


@cython.final
cdef class Evaluator:
    """The heuristics of one search. Each is worked out once a state, after those that it needs."""

    cdef StateRegistry registry
    cdef RelaxedPlanningGraph graph  # for any heuristic to build
    cdef readonly object strategy, weights
    cdef readonly dict heuristics
    cdef Heuristics in_order, keys
    cdef Heuristic progress, novelty  # `novelty` may be None

    def __init__(self, Relaxation relaxed, StateRegistry registry, strategy, weights):
        self.registry, self.graph, self.strategy = registry, RelaxedPlanningGraph(relaxed), strategy
        self.weights, self.heuristics = weights, {}
        if strategy.width:  # first, as it drops states
            self.need("cost_novelty")
        self.keys = self.need_all(strategy.keys)
        self.progress = self.need(strategy.progress)
        self.novelty = self.heuristics.get("novelty") or self.heuristics.get("cost_novelty")

    cdef Heuristic need(self, name):
        if name not in self.heuristics:
            self.heuristics[name] = heuristic = HEURISTICS[name](self)
            self.in_order.push_back(<PyObject*>heuristic)
        return self.heuristics[name]

    cdef Heuristics need_all(self, names) except *:
        cdef Heuristics found
        for name in names:
            heuristic = self.need(name)
            found.push_back(<PyObject*>heuristic)
        return found

    cdef inline int evaluate(self, int index, int parent) except -1 nogil:
        """Return whether the search is to keep the state."""
        cdef size_t i
        for i in range(self.in_order.size()):
            if (<Heuristic>self.in_order[i]).update(index, parent) == DROPPED:
                return False
        return True

    cdef inline bint is_obsolete(self, int index) noexcept nogil:
        cdef size_t i
        for i in range(self.in_order.size()):
            if (<Heuristic>self.in_order[i]).is_obsolete(index):
                return True
        return False

    cdef inline int64_t work(self) noexcept nogil:
        cdef int64_t work = self.graph.work
        cdef size_t i
        for i in range(self.in_order.size()):
            work += (<Heuristic>self.in_order[i]).work()
        return work

    cdef size_t memory(self) noexcept nogil:
        cdef size_t memory = 0, i
        for i in range(self.in_order.size()):
            memory += (<Heuristic>self.in_order[i]).memory()
        return memory
