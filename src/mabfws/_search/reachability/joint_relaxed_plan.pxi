cdef enum:
    MAX_STATES_IN_CHECK = 512  # states in one check


@cython.final
cdef class JointRelaxedPlan:
    def __init__(self, Relaxation relaxed, int agents, int count):
        self.relaxed, self.width = relaxed, words_for(count)
        self.latest.assign(relaxed.task.facts, NONE)
        self.needed.resize(relaxed.task.facts * self.width)
        self.used.resize(relaxed.precondition_count.size() * self.width)
        self.wanted.resize(agents)
        self.steps.resize(count)

    cdef inline int add_support(
        self, int fact, int supporter, const word* states, const word* reached_before
    ) except -1 nogil:
        cdef int i
        self.supports.push_back(Support(supporter, self.latest[fact]))
        self.latest[fact] = self.supports.size() - 1
        for i in range(self.width):
            self.support_states.push_back(states[i] & ~reached_before[i])
        return 0

    cdef int support(self, int goal, const word* states) except -1:
        cdef vector[int] facts = [goal]
        cdef vector[word] stack, column, chosen
        cdef int fact, at, i
        stack.assign(states, states + self.width)
        chosen.resize(self.width)
        while not facts.empty():
            fact = facts.back()
            facts.pop_back()
            column.assign(stack.end() - self.width, stack.end())
            stack.resize(stack.size() - self.width)
            at = self.latest[fact] if self.add_new_states(self.needed.data() + fact * self.width, column.data()) else NONE
            while at != NONE:
                for i in range(self.width):
                    chosen[i] = column[i] & self.support_states[at * self.width + i]
                self.choose(self.supports[at].supporter, fact, chosen.data(), facts, stack)
                at = self.supports[at].earlier
        return 0

    cdef int choose(self, int supporter, int fact, word* states, vector[int]& facts, vector[word]& stack) except -1:
        cdef int i
        cdef word rest
        cdef vector[word]* column
        if supporter < 0:
            for i in range(self.width):
                if states[i]:
                    column = &self.wanted[-2 - supporter][fact]
                    column.resize(self.width)
                    column[0][i] |= states[i]
        elif self.add_new_states(self.used.data() + supporter * self.width, states):
            for i in range(self.relaxed.pre.size(supporter)):
                facts.push_back(self.relaxed.pre.at(supporter)[i])
                stack.insert(stack.end(), states, states + self.width)
            for i in range(self.width):
                rest = states[i]
                while rest:
                    self.steps[i * 64 + lowest_bit(rest)] += self.relaxed.is_step[supporter]
                    rest &= rest - 1
        return 0

    cdef inline bint add_new_states(self, word* column, word* states) noexcept:
        """Add the states to a column, leave in `states` those that it lacked, and return whether there is one."""
        cdef word found = 0
        cdef int i
        for i in range(self.width):
            states[i] &= ~column[i]
            column[i] |= states[i]
            found |= states[i]
        return found != 0

    def take_wanted(self, int peer):
        """Packed like updates."""
        cdef vector[char] out
        cdef pair[int, vector[word]] item
        for item in self.wanted[peer]:
            append_bytes(out, &item.first, 4)
            append_bytes(out, item.second.data(), 8 * self.width)
        self.wanted[peer].clear()
        return as_bytes(out)

    def take_steps(self):
        """For each state, as 16 bits, the steps that have joined this agent's share since the last call."""
        cdef bytes steps = (<char*>self.steps.data())[:2 * self.steps.size()]
        self.steps.assign(self.steps.size(), 0)
        return steps

    def add_steps(self, bytes steps):
        cdef size_t number
        cdef uint16_t more
        if <size_t>len(steps) != 2 * self.steps.size():
            raise MalformedError("a share of a joint plan of the wrong length")
        for number in range(self.steps.size()):
            memcpy(&more, <char*>steps + 2 * number, 2)
            self.steps[number] = min(self.steps[number] + more, 0xFFFF)
