# The moves of Mastrolilli and Gambardella (2000): a critical operation goes to another feasible place on any of its
# resources. A move is judged by an estimate of the longest path through what it shifts.
# It is tabu to return to a resource, or to restore the order of two operations.

cdef enum:
    TABU_BITS = 14
    MIN_TENURE = 4  # iterations
    ESTIMATE_WORK = 10  # by operation: after that much the rest of a critical path is left out


cdef struct Candidate:
    Move move
    int64_t score


@cython.final
cdef class Neighbourhood:
    cdef Shop shop
    cdef Schedule schedule
    cdef Random random
    cdef vector[int] path
    cdef vector[int64_t] tabu_until  # by a hash; a collision only forbids a move for a while
    cdef int64_t iteration
    cdef int64_t tolerance  # times that differ by less count as equal
    cdef double load_weight  # of the duration that a move adds, beside its estimate
    # One choice of a move.
    cdef int64_t aspiration
    cdef Candidate allowed, forbidden
    cdef int forbidden_count

    def __init__(self, Schedule schedule, uint64_t seed):
        self.shop, self.schedule = schedule.shop, schedule
        self.random.seed(seed)
        self.tabu_until.resize(1 << TABU_BITS)
        self.tolerance = self.shop.mean_duration // 64

    cdef inline int64_t* tabu(self, uint32_t earlier, uint32_t later) noexcept nogil:
        """For an operation on a resource, `later` is the complement of the resource."""
        return &self.tabu_until[(earlier * 0x9E3779B97F4A7C15ULL + later * 0xD6E8FEB86659FD93ULL) >> (64 - TABU_BITS)]

    cdef void begin_round(self) noexcept nogil:
        """Lets every tabu expire. Shops differ in how much their load matters, so each round weighs it anew."""
        self.iteration += 4 * (self.shop.size + MIN_TENURE)
        self.load_weight = 0.25 + chance(&self.random)

    cdef void make_best_move(self, int64_t best_makespan) noexcept nogil:
        """A tabu move counts if it promises a new best. If all are tabu, a random one is made."""
        self.aspiration, self.allowed.score, self.forbidden_count = best_makespan - self.tolerance, INT64_MAX, 0
        self.iteration += 1
        self.schedule.work += 150
        self.schedule.find_critical_path(&self.random, self.path)
        cdef int64_t until = self.schedule.work + ESTIMATE_WORK * <int64_t>self.shop.size + 20_000
        cdef int left, drawn
        for left in range(<int>self.path.size(), 0, -1):
            drawn = below(&self.random, left)
            self.offer_moves(self.path[drawn])
            self.path[drawn] = self.path[left - 1]
            if self.schedule.work > until:
                break
        if self.allowed.score < INT64_MAX:
            self.make(self.allowed.move)
        elif self.forbidden_count:
            self.make(self.forbidden.move)
        else:
            self.make_random_move()

    cdef void make_random_move(self) noexcept nogil:
        """Of any operation, to any of its resources, next to where it is in the topological order."""
        cdef int number = below(&self.random, self.shop.size), position = 0
        cdef Operation* moved = &self.schedule.operations[number]
        cdef Choice choice = self.shop.choices[number][below(&self.random, self.shop.choices[number].size())]
        if choice.resource != moved.resource:
            for other in self.schedule.orders[choice.resource]:
                position += self.schedule.operations[other].rank < moved.rank
            self.make(Move(number, choice, position))
        elif moved.position and self.schedule.may_precede(number, moved.previous):
            self.make(Move(number, choice, moved.position - 1))
        self.schedule.work += 30 + position

    cdef void make(self, Move move) noexcept nogil:
        cdef Operation* moved = &self.schedule.operations[move.operation]
        cdef int* order = self.schedule.orders[moved.resource].data()
        cdef int position, tenure = MIN_TENURE + self.path.size() // 8
        tenure += below(&self.random, tenure)
        cdef int64_t until = self.iteration + tenure
        if move.choice.resource != moved.resource:
            self.tabu(move.operation, ~moved.resource)[0] = self.iteration + 2 * tenure
        else:
            for position in range(move.position, moved.position):
                self.tabu(order[position], move.operation)[0] = until
            for position in range(moved.position + 1, move.position + 1):
                self.tabu(move.operation, order[position])[0] = until
        self.schedule.apply(move)

    cdef inline int64_t score(self, int64_t estimate, int64_t added_load) noexcept nogil:
        return estimate + <int64_t>(self.load_weight * added_load)

    cdef inline void offer(self, Move move, int64_t estimate, int64_t added_load, bint is_tabu) noexcept nogil:
        cdef int64_t score = self.score(estimate, added_load)
        if is_tabu and estimate >= self.aspiration:
            if self.allowed.score == INT64_MAX and wins_tie(&self.random, &self.forbidden_count):
                self.forbidden.move = move
        elif score < self.allowed.score:
            score += <int64_t>(chance(&self.random) * (self.tolerance + 2))
            if score < self.allowed.score:
                self.allowed = Candidate(move, score)

    cdef void offer_moves(self, int number) noexcept nogil:
        for choice in self.shop.choices[number]:
            if choice.resource == self.schedule.operations[number].resource:
                self.offer_later(number, choice)
                self.offer_earlier(number, choice)
            else:
                self.offer_reassignment(number, choice)
            self.schedule.work += 26

    cdef void offer_later(self, int number, Choice choice) noexcept nogil:
        cdef Operation* operations = self.schedule.operations.data()
        cdef Operation* moved = &operations[number]
        cdef Operation* passed
        cdef int other = moved.next
        cdef int64_t end = operations[moved.previous].end, longest = 0, through, rest
        cdef bint is_tabu = False, is_inner = end > moved.arc_head
        while other != self.shop.size and self.schedule.may_follow(number, other):
            passed = &operations[other]
            end = max(end, passed.arc_head) + passed.duration
            longest, rest = max(longest, end + passed.arc_tail), operations[passed.next].rest
            is_tabu |= self.tabu(other, number)[0] > self.iteration
            through = max(end, moved.arc_head) + moved.duration + max(rest, moved.arc_tail)
            self.schedule.work += 11
            # A move within a block of the critical path cannot shorten it.
            if not (is_inner and rest > passed.arc_tail and passed.end + rest == self.schedule.makespan):
                self.offer(Move(number, choice, passed.position), max(longest, through), 0, is_tabu)
            if rest <= moved.arc_tail:
                break
            other = passed.next

    cdef void offer_earlier(self, int number, Choice choice) noexcept nogil:
        cdef Operation* operations = self.schedule.operations.data()
        cdef Operation* moved = &operations[number]
        cdef Operation* passed
        cdef int other = moved.previous
        cdef int64_t rest = operations[moved.next].rest, longest = 0, through, end
        cdef bint is_tabu = False, is_inner = rest > moved.arc_tail
        while other != self.shop.size and self.schedule.may_precede(number, other):
            passed = &operations[other]
            rest = max(rest, passed.arc_tail) + passed.duration
            longest, end = max(longest, passed.arc_head + rest), operations[passed.previous].end
            is_tabu |= self.tabu(number, other)[0] > self.iteration
            through = max(end, moved.arc_head) + moved.duration + max(rest, moved.arc_tail)
            self.schedule.work += 11
            if not (is_inner and end > passed.arc_head and end + passed.rest == self.schedule.makespan):
                self.offer(Move(number, choice, passed.position), max(longest, through), 0, is_tabu)
            if end <= moved.arc_head:
                break
            other = passed.previous

    cdef void offer_reassignment(self, int number, Choice choice) noexcept nogil:
        """From the last place where nothing delays the operation, to the first where it delays nothing."""
        cdef Operation* operations = self.schedule.operations.data()
        cdef Operation* moved = &operations[number]
        cdef int* order = self.schedule.orders[choice.resource].data()
        cdef int count = self.schedule.orders[choice.resource].size(), position = 0, high = count, middle
        cdef int64_t begin = moved.arc_head, rest, added_load = choice.duration - moved.duration
        cdef bint is_tabu = self.tabu(number, ~choice.resource)[0] > self.iteration
        if self.score(begin + choice.duration + moved.arc_tail, added_load) >= self.allowed.score:
            return
        while position < high:
            middle = (position + high) // 2
            if operations[order[middle]].end <= begin and not may_lead(moved, &operations[order[middle]]):
                position = middle + 1
            else:
                high = middle
            self.schedule.work += 11
        while True:
            rest = operations[order[position]].rest if position < count else 0
            self.schedule.work += 11
            if position == count or self.schedule.may_precede(number, order[position]):
                self.offer(
                    Move(number, choice, position),
                    begin + choice.duration + max(rest, moved.arc_tail),
                    added_load,
                    is_tabu,
                )
                if rest <= moved.arc_tail:
                    break
            if not self.schedule.may_follow(number, order[position]):
                break
            begin = max(begin, operations[order[position]].end)
            position += 1
