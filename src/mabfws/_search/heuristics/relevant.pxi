@cython.final
cdef class Relevant(RelevantFactCount):
    """`#r` of f6: there is one relaxed plan, and a received state's path is estimated from the same graph."""

    cdef vector[word] relevant
    cdef vector[word] implied  # by fact: it and the adds of its super-relaxed plan, among the relevant facts

    def __init__(self, Evaluator evaluator):
        cdef RelaxedPlanningGraph graph = evaluator.graph
        cdef int op, fact, i, bits = 0
        self.graph = graph
        self.bit.assign(self.task.facts, NONE)
        graph.build(self.task.init.data(), True)
        graph.assume_missing_preconditions()
        graph.relaxed_plan()
        for op in graph.plan:
            for i in range(graph.relaxed.pre.size(op)):
                fact = graph.relaxed.pre.at(op)[i]
                if self.bit[fact] == NONE and not has(self.task.init.data(), fact):
                    self.bit[fact] = bits
                    bits += 1
        self.allocate(bits)
        self.relevant = first_facts(bits, self.sets.width)
        self.trace_supporters()

    cdef int trace_supporters(self) except -1:
        cdef Relaxation relaxed = self.graph.relaxed
        cdef int width = self.sets.width, position, fact, op, i, j
        cdef word* row
        self.implied.resize(self.task.facts * width)
        for position in range(self.graph.reached):
            fact = self.graph.order[position]
            row, op = self.implied.data() + fact * width, self.graph.supporter[fact]
            if self.bit[fact] != NONE:
                put(row, self.bit[fact])
            if op == NONE:
                continue
            for i in range(relaxed.add.size(op)):
                if self.bit[relaxed.add.at(op)[i]] != NONE:
                    put(row, self.bit[relaxed.add.at(op)[i]])
            for i in range(relaxed.pre.size(op)):
                for j in range(width):
                    row[j] |= self.implied[relaxed.pre.at(op)[i] * width + j]
        return 0

    cdef int at_start(self, const word* state) except -1 nogil:
        cdef int width = self.sets.width, i, j
        for j in range(width):
            self.scratch[j] = self.relevant[j]
        for i in range(list_facts(state, self.task.init.data(), self.task.words, self.facts.data())):
            for j in range(width):
                self.scratch[j] &= ~self.implied[self.facts[i] * width + j]
        return 0


HEURISTICS["relevant"] = Relevant
