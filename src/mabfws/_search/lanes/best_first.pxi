# The best-first loop. Every published search runs on it.

cdef enum:  # a state's mark: these flags, its novelty in the two bits above them, and its progress in the rest
    EXPANDED = 1
    CHECKED = 2  # it has passed the joint dead-end check, or needs none
    MOST_PROGRESS = (1 << 27) - 1


@cython.final
cdef class BestFirst:
    """A `Lane` (see `lane.py`) that always expands its best state, by the strategy's keys."""

    cdef Task task
    cdef Store store
    cdef Router router
    cdef Checkpoint checkpoint
    cdef readonly Evaluator evaluator
    cdef Successors successors
    cdef OpenList open
    cdef vector[int] marks  # by state
    cdef bint checks, checks_all, layered, wary, rates_novelty
    cdef int current  # the state whose successors are being made
    cdef int64_t stale_allowance
    cdef int64_t own_work
    cdef bint progressed
    cdef int found
    cdef readonly uint32_t fewest_goals
    cdef readonly int nearest
    cdef readonly int64_t expanded, generated, gains
    cdef readonly int64_t by_novelty[3]

    def __init__(self, strategy, Relaxation relaxed, Router router, Checkpoint checkpoint=None, word seed=0, weights=()):
        self.task, self.store, self.router, self.checkpoint = relaxed.task, router.store, router, checkpoint
        self.evaluator, self.successors = Evaluator(relaxed, self.store, strategy, weights), Successors(self.task, seed)
        self.checks, self.checks_all = checkpoint is not None, checkpoint is not None and not checkpoint.keeps_goals
        self.open, self.layered, self.wary = OpenList(), strategy.layered, strategy.wary
        self.rates_novelty = self.evaluator.novelty is not None
        self.found, self.fewest_goals, self.stale_allowance = NONE, <uint32_t>-1, -1

    def allow_stale(self, int64_t count):
        self.stale_allowance = -1 if self.layered else count

    cdef inline int64_t spent(self) noexcept nogil:
        cdef int64_t parts = self.evaluator.work() + self.successors.work + self.store.work + self.router.work()
        return self.own_work + parts + (self.checkpoint.work if self.checks else 0)

    cdef inline int novelty(self, int index) noexcept nogil:
        return self.marks[index] >> 2 & 3

    cdef inline bint has_goal(self) noexcept nogil:
        return self.found != NONE and self.store.is_within_bound(self.found)

    cdef inline bint has_passed(self) noexcept nogil:
        return self.checks and not self.checkpoint.passed.empty()

    cdef inline bint can_expand(self) noexcept nogil:
        if not self.open.size or (self.checks and self.checkpoint.is_full()):
            return False
        return self.stale_allowance != 0 or self.novelty(self.open.best_in_first_layer()) <= 2

    def step(self, int64_t budget):
        cdef int64_t until = self.spent() + budget
        self.progressed = False
        with nogil:
            while not self.has_goal() and self.spent() < until:
                if self.successors.has_more():
                    self.generate()
                elif not self.router.inbox.empty():
                    self.enqueue(self.router.next_received(), NONE, 0)
                elif self.has_passed():
                    self.take_back()
                elif self.can_expand():
                    self.take(self.open.pop())
                    if self.progressed:
                        until = min(until, self.spent() + budget // 8)
                else:
                    break

    cdef inline int generate(self) except -1 nogil:
        cdef int index
        self.successors.advance()
        self.generated += 1
        index = self.store.admit_step(self.current, self.successors.action, self.successors.cost, self.successors.state.data())
        return self.enqueue(index, self.current, 0) if index != NONE else 0

    cdef inline int enqueue(self, int index, int parent, int flags) except -1 nogil:
        """Return whether the state is kept."""
        cdef int novelty
        if not self.evaluator.evaluate(index, parent):
            remember(self.marks, index, EXPANDED)
            return False
        novelty = self.evaluator.novelty.value if self.rates_novelty else 3
        remember(self.marks, index, min(self.evaluator.progress.value, <int>MOST_PROGRESS) << 4 | novelty << 2 | flags)
        self.push(entry_for(packed_values(self.evaluator.keys), self.store.node(index).g, index))
        return True

    cdef inline int push(self, Entry entry) except -1 nogil:
        return self.open.push(min(self.store.node(node_of(entry)).false_goals, 1024) if self.layered else 0, entry)

    cdef int take(self, Entry entry) except -1 nogil:
        cdef int index = node_of(entry), mark = self.marks[index]
        cdef bint leaves
        self.own_work += 150
        if mark & EXPANDED or not self.store.is_within_bound(index) or self.evaluator.outdates(index):
            return 0
        if self.store.node(index).false_goals == 0:
            self.found, self.fewest_goals = index, 0
            return 0
        leaves = self.router.must_leave(index)
        if leaves and not mark & CHECKED and self.puts_off(entry):
            return 0
        self.marks[index] |= EXPANDED
        self.expanded += 1
        self.by_novelty[self.novelty(index) - 1] += 1
        self.stale_allowance -= self.stale_allowance > 0 and self.novelty(index) > 2
        if <uint32_t>(mark >> 4) < self.fewest_goals:
            self.fewest_goals, self.nearest = mark >> 4, index
            self.progressed |= leaves
        self.gains += self.novelty(index) == 1 and <uint32_t>(mark >> 4) == self.fewest_goals
        self.router.route(entry)
        self.current = index
        return self.successors.begin(self.store.state(index))

    cdef int puts_off(self, Entry entry) except -1 nogil:
        """Whether a state goes to the end of the open list, or to the checkpoint, before peers hear of it."""
        cdef int index = node_of(entry)
        cdef bint gains = self.store.lowers_goals(index)
        if gains and self.wary:
            if self.evaluator.graph.loses_goal(self.store.state(self.store.node(index).parent), self.store.state(index)):
                self.marks[index] |= CHECKED
                self.push(entry_for(~(<word>0), self.store.node(index).g, index))
                return True
        if self.checks_all or (gains and self.checks):
            self.checkpoint.hold(entry)
            return True
        return False

    cdef int take_back(self) except -1 nogil:
        """Queue the states that have passed the joint check."""
        cdef pair[Entry, int] passed
        cdef int index, tip = NONE
        while self.has_passed():
            passed = self.checkpoint.next_passed()
            index = node_of(passed.first)
            if self.marks[index] & EXPANDED:  # since it was queued, a peer has sent it at a lower cost
                continue
            if passed.second != NONE:  # at its parent's distance it is not novel a second time, and goes last
                self.store.set_hint(index, passed.second)
                self.enqueue(index, NONE, CHECKED)
            else:
                self.marks[index] |= CHECKED
                self.push(passed.first)
                tip = index if tip == NONE else self.chain(tip, self.store.node(index).action)
        return 0

    cdef int chain(self, int tip, int action) except -1 nogil:
        """Add a step that has passed the check elsewhere to a state, if it achieves a goal there too; return the last.

        So goals that do not interfere take two checks together, and not one each.
        """
        cdef vector[word] successor = vector[word](self.task.words + 1)
        cdef cost_t cost
        cdef int index
        if action < 0 or self.task.is_opaque or not self.task.pre.all_in(action, self.store.state(tip)):
            return tip
        if not self.task.allows(action, self.store.state(tip), False):
            return tip
        cost = self.task.apply(action, self.store.state(tip), successor.data())
        if self.store.false_goals(successor.data()) >= <int>self.store.node(tip).false_goals:
            return tip
        index = self.store.admit_step(tip, action, cost, successor.data())
        return index if index != NONE and self.enqueue(index, tip, 0) else tip

    @property
    def goal(self):
        return self.found if self.has_goal() else None

    @property
    def work(self):
        return self.spent()

    @property
    def can_step(self):
        if self.has_goal():
            return False
        return self.successors.has_more() or not self.router.inbox.empty() or self.has_passed() or self.can_expand()

    @property
    def open_states(self):
        return self.open.size + self.successors.has_more()

    @property
    def memory(self):
        return self.evaluator.memory() + sizeof(Entry) * self.open.size + 4 * self.marks.size()
