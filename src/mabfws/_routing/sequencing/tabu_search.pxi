# Tabu search in rounds. A round ends when it stalls, and the next begins a few random moves from the best.

cdef enum:
    MAX_STALLED = 2000  # moves
    MAX_RANDOM_MOVES = 16


@cython.final
cdef class Sequencing:
    """`choices` are each operation's (resource, duration). By an arc (earlier, later, lag), `later` begins at least
    `lag` after `earlier` ends. An operation's tail is what must still pass after its end.
    """

    cdef Shop shop
    cdef Schedule current, best
    cdef Schedule start  # of the next round: the latest that was as good as the `record`
    cdef Neighbourhood neighbourhood
    cdef bint has_schedule
    cdef int64_t record, round_record  # the least makespan since `adopt`, and in this round
    cdef int stalled, random_moves

    def __init__(self, choices, arcs, releases, tails, resources, seed):
        self.shop = Shop(choices, arcs, releases, tails, resources)
        self.current, self.best, self.start = Schedule(self.shop), Schedule(self.shop), Schedule(self.shop)
        self.neighbourhood = Neighbourhood(self.current, seed & 0xFFFFFFFFFFFFFFFF)

    def adopt(self, orders):
        """Search on from these orders, by resource. False, changing nothing, if they are not feasible."""
        cdef Schedule schedule = Schedule(self.shop)
        if not schedule.read(orders):
            return False
        if not self.has_schedule or schedule.makespan <= self.best.makespan:
            self.best.copy(schedule)
        self.current.copy(schedule)
        self.start.copy(schedule)
        self.has_schedule, self.record = True, schedule.makespan
        self.begin_round(0)
        return True

    def improve(self, int64_t work):
        """Returns early once the best `is_optimal`."""
        self.require_schedule()
        cdef int64_t before = self.current.work
        with nogil:
            while self.current.work - before < work and self.best.makespan > self.shop.lower_bound:
                self.step()

    cdef void step(self) noexcept nogil:
        if self.random_moves:
            self.random_moves -= 1
            self.neighbourhood.make_random_move()
        else:
            self.neighbourhood.make_best_move(self.round_record)
            self.note_progress()
        if self.current.makespan < self.best.makespan:
            self.best.copy(self.current)
        if self.stalled > MAX_STALLED:
            self.current.copy(self.start)
            self.begin_round(1 + below(&self.neighbourhood.random, MAX_RANDOM_MOVES))

    cdef void note_progress(self) noexcept nogil:
        cdef int64_t makespan = self.current.makespan, tolerance = self.neighbourhood.tolerance
        self.stalled = 0 if makespan < self.round_record - tolerance else self.stalled + 1
        if makespan < self.round_record:
            self.round_record, self.record = makespan, min(self.record, makespan)
            if makespan <= self.record + tolerance:
                self.start.copy(self.current)

    cdef void begin_round(self, int random_moves) noexcept nogil:
        self.round_record, self.stalled, self.random_moves = INT64_MAX, 0, random_moves
        self.neighbourhood.begin_round()

    cdef int require_schedule(self) except -1:
        if not self.has_schedule:
            raise RuntimeError("no orders have been adopted")
        return 0

    @property
    def work(self):
        return self.current.work

    @property
    def makespan(self):
        self.require_schedule()
        return self.best.makespan

    @property
    def is_optimal(self):
        """A critical path that allows no move is a chain of arcs, so the bound covers that too."""
        return self.has_schedule and self.best.makespan <= self.shop.lower_bound

    def orders(self):
        self.require_schedule()
        return self.best.orders

    def begins(self):
        self.require_schedule()
        return [self.best.operations[i].end - self.best.operations[i].duration for i in range(self.shop.size)]
