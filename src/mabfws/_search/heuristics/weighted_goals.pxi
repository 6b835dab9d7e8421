@cython.final
cdef class WeightedGoals(Heuristic):
    """`G⊥`, with more weight for the goals on which earlier searches got stuck."""

    cdef vector[int] weights  # by goal; empty if all are 1

    def __init__(self, Evaluator evaluator):
        self.weights = evaluator.weights

    cdef int compute(self, int index, int parent) except -1 nogil:
        cdef int total = self.registry.node(index).false_goals
        cdef size_t i
        for i in range(self.weights.size()):
            total += 0 if has(self.registry.state(index), self.task.goals[i]) else self.weights[i] - 1
        return total


HEURISTICS["weighted_goals"] = WeightedGoals
