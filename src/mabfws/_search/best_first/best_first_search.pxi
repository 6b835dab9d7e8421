# The best-first loop. Every published search runs on it.

cdef enum:  # a state's status: these flags, its novelty in the two bits above them, and its progress in the rest
    EXPANDED = 1
    CHECKED = 2  # it has passed the joint dead-end check, or needs none
    MAX_PROGRESS = (1 << 27) - 1


@cython.final
cdef class BestFirstSearch:
    """A `Search` (see `search.py`) that always expands its best state, by the strategy's keys."""

    cdef Task task
    cdef StateRegistry registry
    cdef StateExchange exchange
    cdef DeadEndCheck dead_end_check
    cdef readonly Evaluator evaluator
    cdef SuccessorGenerator successors
    cdef OpenList open
    cdef Relaxation relaxed
    cdef GoalOrder goal_order  # if it protects or preserves goals, from its first step
    cdef vector[int] status  # by state
    cdef bint checks, checks_all, layered, protects_goals, rates_novelty
    cdef int current  # the state whose successors are being made
    cdef int64_t not_novel_allowance
    cdef int64_t own_work
    cdef bint progressed
    cdef int found
    cdef readonly uint32_t fewest_goals
    cdef readonly int nearest
    cdef readonly int64_t expanded, generated, gains
    cdef readonly int64_t by_novelty[3]

    def __init__(self, strategy, Relaxation relaxed, StateExchange exchange, DeadEndCheck dead_end_check=None, word seed=0, weights=()):
        self.task, self.registry, self.exchange = relaxed.task, exchange.registry, exchange
        self.dead_end_check = dead_end_check
        self.evaluator = Evaluator(relaxed, self.registry, strategy, weights)
        self.successors = SuccessorGenerator(self.task, seed)
        self.checks = dead_end_check is not None
        self.checks_all = dead_end_check is not None and not dead_end_check.preserves_goals
        self.open, self.layered, self.protects_goals = OpenList(), strategy.layered, strategy.protects_goals
        self.relaxed = relaxed
        self.rates_novelty = self.evaluator.novelty is not None
        self.found, self.fewest_goals, self.not_novel_allowance = NONE, <uint32_t>-1, -1

    def allow_not_novel(self, int64_t count):
        self.not_novel_allowance = -1 if self.layered else count

    cdef inline int64_t total_work(self) noexcept nogil:
        cdef int64_t parts = self.evaluator.work() + self.successors.work + self.registry.work + self.exchange.work()
        return self.own_work + parts + (self.dead_end_check.work if self.checks else 0)

    cdef inline int novelty(self, int index) noexcept nogil:
        return self.status[index] >> 2 & 3

    cdef inline bint has_goal(self) noexcept nogil:
        return self.found != NONE and self.registry.is_within_bound(self.found)

    cdef inline bint has_passed(self) noexcept nogil:
        return self.checks and not self.dead_end_check.passed.empty()

    cdef inline bint can_expand(self) noexcept nogil:
        if not self.open.size or (self.checks and self.dead_end_check.is_full()):
            return False
        return self.not_novel_allowance != 0 or self.novelty(self.open.best_in_first_layer()) <= 2

    def step(self, int64_t budget):
        cdef int64_t until = self.total_work() + budget
        self.progressed = False
        if self.goal_order is None and (self.protects_goals or (self.checks and not self.checks_all)):
            self.goal_order = GoalOrder(self.relaxed)
        with nogil:
            while not self.has_goal() and self.total_work() < until:
                if self.successors.has_more():
                    self.generate()
                elif not self.exchange.inbox.empty():
                    self.enqueue(self.exchange.next_received(), NONE, 0)
                elif self.has_passed():
                    self.requeue_checked()
                elif self.can_expand():
                    self.expand(self.open.pop())
                    if self.progressed:
                        until = min(until, self.total_work() + budget // 8)
                else:
                    break

    cdef inline int generate(self) except -1 nogil:
        cdef int index
        self.successors.advance()
        self.generated += 1
        index = self.registry.insert_step(self.current, self.successors.action, self.successors.cost, self.successors.state.data())
        return self.enqueue(index, self.current, 0) if index != NONE else 0

    cdef inline int enqueue(self, int index, int parent, int flags) except -1 nogil:
        """Return whether the state is kept."""
        cdef int novelty
        if not self.evaluator.evaluate(index, parent):
            remember(self.status, index, EXPANDED)
            return False
        novelty = self.evaluator.novelty.value if self.rates_novelty else 3
        remember(self.status, index, min(self.evaluator.progress.value, <int>MAX_PROGRESS) << 4 | novelty << 2 | flags)
        self.push(entry_for(packed_values(self.evaluator.keys), self.registry.node(index).g, index))
        return True

    cdef inline int push(self, Entry entry) except -1 nogil:
        return self.open.push(min(self.registry.node(node_of(entry)).false_goals, 1024) if self.layered else 0, entry)

    cdef int expand(self, Entry entry) except -1 nogil:
        cdef int index = node_of(entry), status = self.status[index]
        cdef bint is_sent
        self.own_work += 150
        if status & EXPANDED or not self.registry.is_within_bound(index) or self.evaluator.is_obsolete(index):
            return 0
        if self.registry.node(index).false_goals == 0:
            self.found, self.fewest_goals = index, 0
            return 0
        is_sent = self.exchange.must_send(index)
        if is_sent and not status & CHECKED and self.defers(entry):
            return 0
        self.status[index] |= EXPANDED
        self.expanded += 1
        self.by_novelty[self.novelty(index) - 1] += 1
        self.not_novel_allowance -= self.not_novel_allowance > 0 and self.novelty(index) > 2
        if <uint32_t>(status >> 4) < self.fewest_goals:
            self.fewest_goals, self.nearest = status >> 4, index
            self.progressed |= is_sent
        self.gains += self.novelty(index) == 1 and <uint32_t>(status >> 4) == self.fewest_goals
        self.exchange.dispatch(entry)
        self.current = index
        return self.successors.begin(self.registry.state(index))

    cdef int defers(self, Entry entry) except -1 nogil:
        """Whether a state goes to the end of the open list, or to the dead-end check, before peers hear of it."""
        cdef int index = node_of(entry)
        cdef bint gains = self.registry.lowers_goals(index)
        cdef const word* before
        if gains and self.goal_order is not None:
            before = self.registry.state(self.registry.node(index).parent)
            if self.goal_order.is_broken_by(before, self.registry.state(index)) or (
                self.protects_goals and self.evaluator.graph.loses_goal(before, self.registry.state(index))
            ):
                self.status[index] |= CHECKED
                self.push(entry_for(~(<word>0), self.registry.node(index).g, index))
                return True
        if self.checks_all or (gains and self.checks):
            self.dead_end_check.hold(entry)
            return True
        return False

    cdef int requeue_checked(self) except -1 nogil:
        """Queue the states that have passed the joint check."""
        cdef pair[Entry, int] passed
        cdef int index, last = NONE
        while self.has_passed():
            passed = self.dead_end_check.next_passed()
            index = node_of(passed.first)
            if self.status[index] & EXPANDED:  # since it was queued, a peer has sent it at a lower cost
                continue
            if passed.second != NONE:  # at its parent's distance it is not novel a second time, and goes last
                self.registry.set_hint(index, passed.second)
                self.enqueue(index, NONE, CHECKED)
            else:
                self.status[index] |= CHECKED
                self.push(passed.first)
                last = index if last == NONE else self.append_step(last, self.registry.node(index).action)
        return 0

    cdef int append_step(self, int last, int action) except -1 nogil:
        """Add a step that has passed the check elsewhere to a state, if it achieves a goal there too; return the last.

        So goals that do not interfere take two checks together, and not one each.
        """
        cdef vector[word] successor = vector[word](self.task.words + 1)
        cdef cost_t cost
        cdef int index
        if action < 0 or self.task.is_black_box or not self.task.pre.all_in(action, self.registry.state(last)):
            return last
        if not self.task.allows(action, self.registry.state(last), False):
            return last
        cost = self.task.apply(action, self.registry.state(last), successor.data())
        if self.registry.false_goals(successor.data()) >= <int>self.registry.node(last).false_goals:
            return last
        index = self.registry.insert_step(last, action, cost, successor.data())
        return index if index != NONE and self.enqueue(index, last, 0) else last

    @property
    def goal(self):
        return self.found if self.has_goal() else None

    @property
    def work(self):
        return self.total_work()

    @property
    def can_step(self):
        if self.has_goal():
            return False
        return self.successors.has_more() or not self.exchange.inbox.empty() or self.has_passed() or self.can_expand()

    @property
    def open_states(self):
        return self.open.size + self.successors.has_more()

    @property
    def memory(self):
        return self.evaluator.memory() + sizeof(Entry) * self.open.size + 4 * self.status.size()
