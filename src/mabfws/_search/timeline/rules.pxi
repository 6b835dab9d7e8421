# Constraints and preferences. A state remembers in three marks what each constraint has seen on the way to it.

cdef enum:  # as in `CONSTRAINT_KINDS`
    AT_LAST = 0
    ALWAYS = 1
    SOMETIME = 2
    WITHIN = 3
    AT_MOST_ONCE = 4
    SOMETIME_BEFORE = 5
    SOMETIME_AFTER = 6

cdef enum:
    SEEN = 0  # for `sometime-after`: its first formula has held, and its second not since
    ENDED = 1
    BROKEN = 2

cdef enum:
    TRUE_FACT = -1


cdef struct Constraint:
    int kind, first, second
    int marks[3]
    int64_t deadline
    bint is_public, is_hard


cdef struct Rule:
    int first, last  # of its constraints, and one more
    int128 weight
    bint is_hard, is_public


cdef struct Standing:
    int unmet  # hard rules
    int violated  # preferences
    int128 penalty  # their weights
    int128 lost  # the weights of those that can no longer be met
    bint is_dead


cdef inline bint is_true(const word* state, int fact) noexcept nogil:
    return has(state, fact) if fact >= 0 else fact == TRUE_FACT


@cython.final
cdef class Rules:
    cdef vector[Constraint] constraints
    cdef vector[Rule] rules
    cdef Lists variables  # by constraint

    def __init__(self, Task task, rules):
        cdef Constraint new
        self.variables = Lists()
        for rule in rules:
            first = self.constraints.size()
            for each in rule.constraints:
                new.kind, new.deadline, new.is_public = each.kind, each.deadline, rule.is_public
                new.is_hard = rule.weight is None
                new.first, new.second = [task.renumbered[f] if f >= 0 else f for f in (each.first, each.second)]
                for place, mark in enumerate(each.marks):
                    new.marks[place] = task.renumbered[mark]
                self.constraints.push_back(new)
                self.variables.add_list([task.renumbered[variable] for variable in each.variables])
            self.rules.push_back(Rule(first, self.constraints.size(), rule.weight or 0, rule.weight is None, rule.is_public))

    cdef void observe(self, int number, word* state, int64_t time) noexcept nogil:
        """A state that holds from this time on."""
        cdef const Constraint* it = &self.constraints[number]
        cdef bint first = is_true(state, it.first), breaks = False
        if it.kind == AT_LAST:
            return
        cdef bint has_seen = has(state, it.marks[<int>SEEN]), sees = False
        if it.kind == ALWAYS:
            breaks = not first
        elif it.kind == SOMETIME:
            sees = first
        elif it.kind == WITHIN:
            sees, breaks = first and time <= it.deadline, not has_seen and time > it.deadline
        elif it.kind == AT_MOST_ONCE:
            sees, breaks = first, first and has(state, it.marks[<int>ENDED])
            if has_seen and not first:
                put(state, it.marks[<int>ENDED])
        elif it.kind == SOMETIME_BEFORE:
            sees, breaks = is_true(state, it.second), first and not has_seen
        elif is_true(state, it.second):
            drop(state, it.marks[<int>SEEN])
        else:
            sees = first
        if sees:
            put(state, it.marks[<int>SEEN])
        if breaks:
            put(state, it.marks[<int>BROKEN])

    cdef inline bint is_broken(self, int number, const word* state) noexcept nogil:
        return self.constraints[number].kind != AT_LAST and has(state, self.constraints[number].marks[<int>BROKEN])

    cdef inline int wanted(self, int number, const word* state) noexcept nogil:
        """What has yet to become true for a constraint that is not broken; TRUE_FACT if a plan may end here."""
        cdef const Constraint* it = &self.constraints[number]
        if it.kind == AT_LAST:
            return <int>TRUE_FACT if is_true(state, it.first) else it.first
        if it.kind == SOMETIME or it.kind == WITHIN:
            return <int>TRUE_FACT if has(state, it.marks[<int>SEEN]) else it.first if it.first >= 0 else <int>NEVER
        return it.second if it.kind == SOMETIME_AFTER and has(state, it.marks[<int>SEEN]) else <int>TRUE_FACT

    cdef Standing standing(self, const word* state, bint in_public, bint counts) noexcept nogil:
        """Of the public rules, or of the agent's own. If it only `counts`, every weight is 1."""
        cdef Standing found = Standing(0, 0, 0, 0, False)
        cdef bint is_broken, is_unmet
        cdef int number
        cdef Rule rule
        for rule in self.rules:
            is_broken = is_unmet = False
            for number in range(rule.first, rule.last if rule.is_public == in_public else 0):
                is_broken |= self.is_broken(number, state)
                is_unmet |= is_broken or self.wanted(number, state) != TRUE_FACT
            if is_unmet and rule.is_hard:
                found.unmet, found.is_dead = found.unmet + 1, found.is_dead or is_broken
            elif is_unmet and rule.weight:
                found.violated += 1
                found.penalty += <int128>UNITS if counts else rule.weight
                found.lost += is_broken * (<int128>UNITS if counts else rule.weight)
        return found

    cdef list violated(self, const word* state):
        """The places of the rules that a plan would break by ending here."""
        cdef size_t place
        return [
            place
            for place in range(self.rules.size())
            if [
                n for n in range(self.rules[place].first, self.rules[place].last)
                if self.is_broken(n, state) or self.wanted(n, state) != TRUE_FACT
            ]
        ]
