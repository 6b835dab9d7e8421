@cython.final
cdef class RelaxedPlanningGraph:
    def __init__(self, Relaxation relaxed):
        cdef int goal
        self.relaxed, self.task = relaxed, relaxed.task
        self.supporter.resize(self.task.facts)
        self.order.resize(self.task.facts + 1)
        self.is_goal.resize(self.task.facts)
        self.in_plan.resize(relaxed.precondition_count.size())
        for goal in self.task.goals:
            self.is_goal[goal] += 1

    cdef int build(self, const word* state, bint whole, const word* before=NULL) except -1 nogil:
        """Grow the graph from a state until it holds all goals or, if `whole`, until it stops growing.

        With `before`, the goals achieved since that state are kept: no operator that deletes one is used.
        """
        cdef int i, goal, count = list_facts(state, NULL, self.task.words, self.order.data())
        self.level.assign(self.task.facts, NONE)
        self.unsatisfied = self.relaxed.precondition_count
        self.reached, self.used, self.unreachable = 0, 0, self.task.goals.size()
        for i in range(count):
            self.enter(self.order[i], 0, NONE)
        if before:
            for goal in self.task.goals:
                for i in range(self.relaxed.goal_deleters.size(goal) if has(state, goal) and not has(before, goal) else 0):
                    self.unsatisfied[self.relaxed.goal_deleters.at(goal)[i]] += 1
        for i in self.relaxed.unconditional:
            if not self.unsatisfied[i]:
                self.fire(i, 1)
        self.work += (self.task.facts + self.unsatisfied.size()) // 4
        self.grow(whole)
        return 0

    cdef void grow(self, bint whole) noexcept nogil:
        cdef int fact, i, count
        cdef const int* operators
        cdef int* unsatisfied = self.unsatisfied.data()
        while self.used < self.reached and (whole or self.unreachable):
            fact = self.order[self.used]
            self.used += 1
            operators, count = self.relaxed.precondition_of.at(fact), self.relaxed.precondition_of.size(fact)
            self.work += 4 * count + 10
            for i in range(count):
                unsatisfied[operators[i]] -= 1
                if not unsatisfied[operators[i]]:
                    self.fire(operators[i], self.level[fact] + 1)
        self.max_levels = max(self.max_levels, self.last_level() + 1)

    cdef int loses_goal(self, const word* before, const word* state) except -1 nogil:
        """Whether a step puts a goal out of this agent's reach, unless it undoes what the step achieved."""
        cdef int goal
        self.build(state, False, before)
        self.stack.clear()
        for goal in self.task.goals:
            if self.level[goal] == NONE:
                self.stack.push_back(goal)
        if not self.stack.empty():
            self.build(before, False)
        for goal in self.stack:
            if self.level[goal] != NONE:
                return True
        return False

    cdef inline int last_level(self) noexcept nogil:
        return self.level[self.order[self.reached - 1]] if self.reached else 0

    cdef void assume_missing_preconditions(self) noexcept nogil:
        """The second step of f6: put each missing precondition that no own action adds into the last level."""
        cdef int fact, level = self.last_level()
        for fact in range(self.task.facts):
            if self.level[fact] == NONE and self.relaxed.precondition_of.size(fact) and not has(self.relaxed.added.data(), fact):
                self.enter(fact, level, NONE)
        self.grow(True)

    cdef int extract(self, const int* targets, int count) except -1 nogil:
        """Fill `plan` with the operators that support those targets that are in the graph; return its steps."""
        cdef int fact, op, i, steps = 0
        self.plan.clear()
        self.stack.clear()
        for i in range(count):
            self.stack.push_back(targets[i])
        while not self.stack.empty():
            fact = self.stack.back()
            self.stack.pop_back()
            op = self.supporter[fact]
            if self.level[fact] != NONE and op != NONE and not self.in_plan[op]:
                self.in_plan[op] = True
                self.plan.push_back(op)
                steps += self.relaxed.is_step[op]
                for i in range(self.relaxed.pre.size(op)):
                    self.stack.push_back(self.relaxed.pre.at(op)[i])
        for op in self.plan:
            self.in_plan[op] = False
        self.work += 20 * self.plan.size()
        return steps
