@cython.final
cdef class Relaxation:
    def __init__(self, Task task):
        cdef vector[int] negation
        cdef vector[word] goals = packed(task.goals, task.words)
        cdef int action, effect, i, j, fact
        self.task, self.pre, self.add, self.deleted_goals = task, Lists(), Lists(), Lists()
        cdef bint is_plain = not task.inputs.count() and task.condition.items.empty() and task.add.count() == task.actions
        negation.assign(0 if is_plain else task.facts, NONE)
        if is_plain:
            self.pre, self.add = task.pre, task.add
        for i in range(task.inputs.count()):
            fact = task.own_words * 64 + i
            if task.axiom_kind[i] == NOT_AXIOM:
                negation[task.inputs.at(i)[0]] = fact
                if task.inputs.at(i)[0] < task.public_facts:
                    self.public_negations.push_back(fact)
            elif task.axiom_kind[i] == AND_AXIOM:
                self.pre.extend(task.inputs, i)
                self.add.append(fact)
                self.close(False)
            else:
                if task.axiom_kind[i] == COMPARISON_AXIOM and task.numeric.arithmetic.is_public_comparison(task.numeric.comparison_of[i]):
                    self.public_comparisons.push_back(fact)
                for j in range(task.inputs.size(i)):
                    self.pre.append(task.inputs.at(i)[j])
                    self.add.append(fact)
                    self.close(False)
        for action in range(task.actions):
            for effect in range(task.first_effect[action], task.first_effect[action + 1]):
                if not is_plain:
                    self.pre.extend(task.pre, action)
                    self.pre.extend(task.condition, effect)
                    self.add.extend(task.add, effect)
                for i in range(task.delete.size(effect)):
                    fact = task.delete.at(effect)[i]
                    if not is_plain:
                        self.add.append(negation[fact])
                    if has(goals.data(), fact) and not task.add.holds(effect, fact):
                        self.deleted_goals.append(fact)
                self.close(True)
        self.precondition_of = self.pre.inverted(task.facts)
        self.goal_deleters = self.deleted_goals.inverted(task.facts)
        self.added.resize(task.words)
        for fact in self.add.items:
            put(self.added.data(), fact)

    cdef int close(self, bint is_step) except -1:
        cdef int op = self.is_step.size()
        if self.pre is not self.task.pre:
            self.pre.close()
            self.add.close()
        self.deleted_goals.close()
        self.precondition_count.push_back(self.pre.size(op))
        self.is_step.push_back(is_step)
        if not self.precondition_count.back():
            self.unconditional.push_back(op)
        return 0
