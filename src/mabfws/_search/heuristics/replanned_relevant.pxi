@cython.final
cdef class ReplannedRelevant(RelevantFactCount):
    """`#r` of f5: the initial state and each received one get a relaxed plan of their own."""

    def __init__(self, Evaluator evaluator):
        self.graph, self.bit = evaluator.graph, range(self.task.facts)
        self.allocate(self.task.facts)

    cdef int at_start(self, const word* state) except -1 nogil:
        cdef int op, i, fact
        self.graph.build(state, False)
        self.graph.relaxed_plan()
        memset(self.scratch.data(), 0, 8 * self.sets.width)
        for op in self.graph.plan:
            for i in range(self.graph.relaxed.pre.size(op)):
                fact = self.graph.relaxed.pre.at(op)[i]
                if not has(state, fact):
                    put(self.scratch.data(), fact)
        return 0


HEURISTICS["replanned_relevant"] = ReplannedRelevant
