# What a task's actions do in time. `_grounding/timeline_task.py` explains the terms.

cdef enum:
    UNUSED = 0
    WHOLE = 1
    START = 2
    END = 3
    EVENT = 4
    CLOSING = 5

cdef enum:
    READS = 1
    WRITES = 2
    ADDS = 4
    AT_ONE_END = 7
    CHANGES = WRITES | ADDS
    EVER_CHANGES = CHANGES | CHANGES << 3
    KEEPS = 64

cdef enum:
    AT_START = 0
    OVER_ALL = 1

cdef enum:
    GAP = 2000  # `SEPARATION`
    TICKS = 1000000

cdef int64_t FOREVER = 10**18
cdef int64_t UNITS_A_TICK = 10**12
cdef double UNITS = 1e18


cdef struct Access:
    int variable, how


cdef struct Need:
    int windows, phase


cdef struct Span:
    int64_t opens, closes


cdef struct Move:
    int role
    int running  # of a start or an end: the fact between them. Of an event: the fact that it adds
    int end  # of a start: that action
    int longest  # of a start: an expression, or NONE
    int deadline  # of an event: its place in `deadlines`
    int64_t time  # of an event; of any other its duration, or NONE if that depends on the state
    bint is_public, is_watched


cdef struct Tally:
    int fluent
    Ratio weight


@cython.final
cdef class TimedTask:
    cdef Task task
    cdef Rules rules
    cdef vector[Move] moves  # this and the next three by action
    cdef vector[vector[Access]] accesses
    cdef vector[vector[Need]] needs
    cdef vector[vector[int]] judges  # the constraints whose variables it changes
    cdef vector[int] action_of  # by number in the ground task
    cdef vector[vector[Span]] windows
    cdef vector[vector[int]] events  # by variable, in order of time
    cdef vector[int] last_events  # the goals that say that an atom's timed literals have all passed
    cdef vector[Tally] tallies
    cdef vector[word] value_bits  # of a state
    cdef bint is_timed, counts_steps, can_gain, is_alone
    cdef readonly list deadlines  # texts: of each list of windows, then of each constraint, then of each event

    def __init__(self, Task task, timeline, bint is_alone):
        cdef int action
        self.task, self.is_alone, self.can_gain = task, is_alone, timeline.can_gain
        self.rules, self.is_timed = Rules(task, timeline.rules), timeline.time_weight is not None
        self.counts_steps = timeline.counts_steps
        self.moves.resize(task.actions)
        self.accesses.resize(task.actions)
        self.needs.resize(task.actions)
        self.judges.resize(task.actions)
        self.events.resize(task.facts)
        self.value_bits = [~mask & (1 << 64) - 1 for mask in list(task.fact_mask)]
        self.deadlines = [windows.deadline for windows in timeline.windows]
        self.deadlines += [each.text for rule in timeline.rules for each in rule.constraints]
        for windows in timeline.windows:
            self.windows.push_back(vector[Span]())
            for opens, closes in windows.spans:
                self.windows.back().push_back(Span(opens, closes))
        for fluent, weight, _ in timeline.tallies:
            self.tallies.push_back(Tally(task.numeric.arithmetic.fluent_of(fluent), Ratio(weight.numerator, weight.denominator)))
        for action in range(task.actions):
            if <size_t>task.ground_id[action] >= self.action_of.size():
                self.action_of.resize(task.ground_id[action] + 1, NONE)
            self.action_of[task.ground_id[action]] = action

    def load(self, timeline, sizes):
        """`sizes` are the ground task's blocks'."""
        cdef vector[int] spare
        cdef int first = 0
        for block, size in zip(timeline.blocks, sizes):
            if block.role != UNUSED:
                self.load_block(block, first, size, spare)
            first += size
        self.link_ends()
        self.add_judges([self.task.renumbered[variable] for variable in timeline.watched], spare)
        self.keep_relevant()

    @property
    def is_exact(self):
        """Whether a search that runs dry has missed no plan."""
        return not (self.is_timed or self.counts_steps or self.can_gain)

    cdef inline int action_at(self, size_t number) noexcept nogil:
        return self.action_of[number] if number < self.action_of.size() else <int>NONE

    cdef int load_block(self, block, int first, int size, vector[int]& spare) except -1:
        cdef vector[int] column = ints(block.running)
        cdef int row, action, how, role = block.role, passed = block.passed
        cdef bint is_spare = block.is_spare, stretches = bool(block.longest)
        cdef Move* move
        goals = set(self.task.goals) if role == EVENT else ()
        for row in range(size):
            action = self.action_at(first + row)
            if action == NONE:
                continue
            move = &self.moves[action]
            move.role, move.end, move.longest, move.is_public = role, NONE, NONE, self.task.is_public[action]
            move.running = self.task.renumbered[column[row]] if column.size() else <int>NONE
            move.time = self.fixed_duration(action)
            if stretches:
                move.longest = self.task.numeric.arithmetic.intern_expression(block.longest[row])
            if role == EVENT:
                move.time, move.running, move.deadline = block.time, self.task.renumbered[passed], len(self.deadlines)
                self.deadlines.append(block.text)
                if move.running in goals:
                    self.last_events.push_back(move.running)
            if is_spare:
                spare.push_back(action)
        for how, variables in block.accesses:
            column = ints(variables)
            for row in range(size):
                action = self.action_at(first + row)
                if action != NONE and column[row] >= 0:
                    self.add_access(action, self.task.renumbered[column[row]], how)
                    if role == EVENT and how & WRITES:
                        self.events[self.task.renumbered[column[row]]].push_back(action)
        for how, places in block.needs:
            column = ints(places)
            for row in range(size):
                action = self.action_at(first + row)
                if action != NONE and column[row] >= 0:
                    self.needs[action].push_back(Need(column[row], how))
                    self.moves[action].longest = self.moves[action].longest if how <= OVER_ALL else <int>NONE
        return 0

    cdef int add_access(self, int action, int variable, int how) except -1:
        cdef size_t i
        self.moves[action].is_public |= variable < self.task.public_facts
        for i in range(self.accesses[action].size()):
            if self.accesses[action][i].variable == variable:
                self.accesses[action][i].how |= how
                return 0
        self.accesses[action].push_back(Access(variable, how))
        return 0

    cdef int link_ends(self) except -1:
        cdef vector[int] end_of = vector[int](self.task.facts, NONE)
        cdef int action
        for action in range(self.task.actions):
            if self.moves[action].role == END:
                end_of[self.moves[action].running] = action
        for action in range(self.task.actions):
            if self.moves[action].role == START:
                self.moves[action].end = end_of[self.moves[action].running]
                self.moves[action].role = UNUSED if self.moves[action].end == NONE else START
        return 0

    cdef int add_judges(self, vector[int] watched, vector[int]& spare) except -1:
        """Whatever changes a constraint's variable reads all its others, so that those steps keep their order."""
        cdef Lists variables = Lists(), groups
        cdef vector[int] when, touched
        cdef int action, group, i, last = self.rules.variables.count()
        cdef Access access
        for group in range(last):
            if self.rules.constraints[group].kind != AT_LAST:
                variables.extend(self.rules.variables, group)
            variables.close()
        variables.add_list([] if self.is_alone else watched)
        groups = variables.inverted(self.task.facts)
        when.resize(last + 1)
        for action in range(self.task.actions):
            for access in self.accesses[action]:
                for i in range(groups.size(access.variable) if access.how & EVER_CHANGES else 0):
                    group = groups.at(access.variable)[i]
                    if not when[group]:
                        touched.push_back(group)
                    when[group] |= READS * (access.how & CHANGES != 0) | (READS << 3) * (access.how >> 3 & CHANGES != 0)
            for group in touched:
                if when[group] == READS | READS << 3:  # the state between its ends would go unseen
                    self.moves[action].role = UNUSED
                for i in range(variables.size(group)):
                    self.add_access(action, variables.at(group)[i], when[group])
                self.judges[action].push_back(group if when[group] == READS else ~group)
                self.moves[action].is_watched |= group == last
                when[group] = 0
            touched.clear()
        for action in spare:
            if self.moves[action].role == START and not self.share_judge(action, self.moves[action].end):
                self.moves[action].role = UNUSED
        return 0

    cdef bint share_judge(self, int one, int other) noexcept:
        cdef int first, second
        for first in self.judges[one]:
            for second in self.judges[other]:
                if first == second:
                    return True
        return False

    cdef int keep_relevant(self) except -1:
        """Work back from the goals, the rules, the gains and what peers may need, as `LoadedTask` does."""
        cdef Task task = self.task
        cdef Lists changers = Lists(), users
        cdef vector[int] pending = task.goals
        cdef vector[uint8_t] is_seen = vector[uint8_t](task.facts), is_used = vector[uint8_t](task.actions)
        cdef int action, effect, fact, i, derived = task.own_words * 64
        cdef Access access
        for action in range(task.actions):
            for access in self.accesses[action]:
                if access.how & EVER_CHANGES and self.moves[action].role != UNUSED:
                    changers.append(access.variable)
            for effect in range(task.first_effect[action], task.first_effect[action + 1]):
                changers.extend(task.add, effect)
            changers.close()
        users = changers.inverted(task.facts)
        pending.insert(pending.end(), self.rules.variables.items.begin(), self.rules.variables.items.end())
        for fact in range(0 if self.is_alone else task.public_facts):
            pending.push_back(fact)
        for i in range(<int>self.tallies.size() if self.can_gain else 0):
            pending.push_back(task.marker_of[2 * self.tallies[i].fluent])
        while not pending.empty():
            fact = pending.back()
            pending.pop_back()
            if is_seen[fact]:
                continue
            is_seen[fact] = True
            for i in range(task.inputs.size(fact - derived) if fact >= derived else 0):
                pending.push_back(task.inputs.at(fact - derived)[i])
            for i in range(users.size(fact)):
                self.use(users.at(fact)[i], is_used, pending)
        for action in range(task.actions):
            if not is_used[action] and self.moves[action].role != EVENT:
                self.moves[action].role = UNUSED
        return 0

    cdef int use(self, int action, vector[uint8_t]& is_used, vector[int]& pending) except -1:
        cdef Access access
        cdef int i
        if is_used[action] or self.moves[action].role == UNUSED:
            return 0
        is_used[action] = True
        for i in range(self.task.pre.size(action)):
            pending.push_back(self.task.pre.at(action)[i])
        for access in self.accesses[action]:
            if access.how & (READS | READS << 3):
                pending.push_back(access.variable)
        return self.use(self.moves[action].end, is_used, pending) if self.moves[action].role == START else 0

    cdef int64_t fixed_duration(self, int action) noexcept:
        if not self.is_timed:
            return 0
        if self.task.numeric.arithmetic.expressions[self.task.numeric.duration[action]].kind != CONSTANT:
            return NONE
        return self.ticks(self.task.numeric.duration[action], self.task.init.data())

    cdef inline int64_t ticks(self, int expression, const word* state) noexcept nogil:
        return <int64_t>min(self.task.numeric.units(expression, state) // <cost_t>UNITS_A_TICK, <cost_t>FOREVER)

    cdef inline int64_t duration(self, int action, const word* state) noexcept nogil:
        if self.moves[action].role == EVENT:
            return 0
        return self.ticks(self.task.numeric.duration[action], state) if self.moves[action].time == NONE else self.moves[action].time

    cdef int64_t within_windows(self, int action, int64_t begins, int64_t duration, int* missed) noexcept nogil:
        """The first time from `begins` at which the action can begin. If there is none, NONE and the `missed` list."""
        cdef int64_t later = NONE
        cdef size_t i
        while later != begins:
            later = begins
            for i in range(self.needs[action].size()):
                begins = self.next_fit(self.needs[action][i], begins, duration)
                if begins == NONE:
                    missed[0] = self.needs[action][i].windows
                    return NONE
        return begins

    cdef inline int64_t next_fit(self, Need need, int64_t begins, int64_t duration) noexcept nogil:
        """What holds over all may begin and end with its window. What is read at one moment keeps a gap."""
        cdef const vector[Span]* spans = &self.windows[need.windows]
        cdef int64_t offset = 0 if need.phase <= OVER_ALL else duration, opens = 0, at
        cdef size_t i
        for i in range(spans.size()):
            if need.phase == OVER_ALL:
                opens = opens if i and spans[0][i - 1].closes == spans[0][i].opens else spans[0][i].opens
                at = max(begins, opens)
                if at + duration <= spans[0][i].closes:
                    return at
            else:
                at = max(begins + offset, spans[0][i].opens + GAP)
                if at + GAP <= spans[0][i].closes:
                    return at - offset
        return NONE

    cdef inline int events_to_come(self, const word* state, bint in_public) noexcept nogil:
        """Of those that a plan cannot leave out, as it may other goals."""
        cdef int fact, count = 0
        for fact in self.last_events:
            count += (fact < self.task.public_facts) == in_public and not has(state, fact)
        return count

    cdef int64_t last_end(self, int action, int64_t begins) noexcept nogil:
        """When the first of the windows closes that an action needs over all, and has begun in."""
        cdef int64_t last = FOREVER, closes
        cdef Need need
        cdef Span span
        for need in self.needs[action]:
            closes = begins
            for span in self.windows[need.windows]:
                closes = span.closes if span.opens <= closes <= span.closes else closes
            last = min(last, closes) if need.phase == OVER_ALL else last
        return last

    cdef int128 take_tallies(self, word* state, vector[Ratio]* amounts) noexcept nogil:
        """What the step that made this state is charged for them. They go back to 0."""
        cdef int128 total = 0
        cdef Ratio amount
        cdef Tally tally
        for tally in self.tallies:
            amount = self.task.numeric.arithmetic.value(tally.fluent, state)
            if amounts:
                amounts.push_back(amount)
            if amount.num:
                total += signed_units(product_of(amount, tally.weight))
                self.task.numeric.arithmetic.set_value(tally.fluent, state, Ratio(0, 1))
        self.task.normalize(state)
        return total


cdef inline int128 signed_units(Ratio amount) noexcept nogil:
    if not amount.den:
        return 0
    return -<int128>units_of(negative(amount)) if amount.num < 0 else <int128>units_of(amount)
