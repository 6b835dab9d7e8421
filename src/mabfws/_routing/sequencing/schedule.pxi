# An order for each resource, with the heads and tails that follow. A topological order is kept through every move.

cdef struct Operation:
    int64_t duration
    int64_t end
    int64_t rest  # the longest path from its begin
    int64_t arc_head, arc_tail  # before its begin and after its end, but for its neighbours on the resource
    int resource, position
    int previous, next  # on the resource
    int rank  # in the topological order
    bint is_marked


cdef struct Move:
    int operation
    Choice choice
    int position  # in the order that results


@cython.final
cdef class Schedule:
    cdef Shop shop
    cdef vector[Operation] operations  # and a last one, of no time, that is the neighbour where there is none
    cdef vector[vector[int]] orders
    cdef vector[int] ranked, deferred
    cdef vector[int64_t] latest  # by rank: the makespan of the operations before it
    cdef int64_t makespan, load, work

    def __init__(self, Shop shop):
        self.shop = shop
        self.operations.resize(shop.size + 1)
        self.orders.resize(shop.resources)
        self.latest.resize(shop.size + 1)

    cdef bint read(self, orders) except -1:
        """Into a new schedule. False if they are not feasible."""
        cdef int resource, number, size = self.shop.size
        cdef vector[int] following
        if len(orders) != self.shop.resources:
            return False
        seen = set()
        for resource, order in enumerate(orders):
            for operation in order:
                if not is_below(operation, size) or operation in seen or not self.append(operation, resource):
                    return False
                seen.add(operation)
            self.link(resource, 0, self.orders[resource].size())
        for number in range(size):
            following.push_back(self.operations[number].next)
        if len(seen) != size or not self.shop.sort_topologically(following, self.ranked):
            return False
        for number in range(size):
            self.operations[self.ranked[number]].rank = number
        self.update_times(0, size - 1)
        return True

    cdef bint append(self, int operation, int resource) noexcept:
        for choice in self.shop.choices[operation]:
            if choice.resource == resource:
                self.operations[operation].resource, self.operations[operation].duration = resource, choice.duration
                self.orders[resource].push_back(operation)
                self.load += choice.duration
                return True
        return False

    cdef void copy(self, Schedule other) noexcept nogil:
        self.operations = other.operations
        self.orders = other.orders
        self.ranked = other.ranked
        self.latest = other.latest
        self.makespan, self.load = other.makespan, other.load
        other.work += 3 * self.shop.size + 10 * self.shop.resources

    cdef void link(self, int resource, int first, int last) noexcept nogil:
        """After the positions from `first` to `last` have changed."""
        cdef int* order = self.orders[resource].data()
        cdef int position, count = self.orders[resource].size()
        cdef Operation* operation
        for position in range(max(first - 1, 0), min(last + 2, count)):
            operation = &self.operations[order[position]]
            operation.position = position
            operation.previous = order[position - 1] if position else self.shop.size
            operation.next = order[position + 1] if position + 1 < count else self.shop.size
            self.work += 2

    cdef void apply(self, Move move) noexcept nogil:
        """It must close no cycle."""
        cdef Operation* moved = &self.operations[move.operation]
        cdef int origin = moved.resource, target = move.choice.resource, position = moved.position
        cdef int first = moved.rank, last = moved.rank
        self.orders[origin].erase(self.orders[origin].begin() + position)
        self.orders[target].insert(self.orders[target].begin() + move.position, move.operation)
        self.load += move.choice.duration - moved.duration
        moved.resource, moved.duration = target, move.choice.duration
        if origin == target:
            self.link(origin, min(position, move.position), max(position, move.position))
        else:
            self.link(origin, position, self.orders[origin].size())
            self.link(target, move.position, self.orders[target].size())
        if moved.previous != self.shop.size and self.operations[moved.previous].rank > last:
            last = self.operations[moved.previous].rank
            self.rerank(first, last, 1)
        elif moved.next != self.shop.size and self.operations[moved.next].rank < first:
            first = self.operations[moved.next].rank
            self.rerank(last, first, -1)
        self.update_times(first, last)

    cdef void rerank(self, int origin, int target, int step) noexcept nogil:
        """Takes the operation ranked `origin` past rank `target`, with those between that it must stay ahead of."""
        cdef Operation* operations = self.operations.data()
        cdef vector[Arc]* arcs = self.shop.predecessors.data() if step > 0 else self.shop.successors.data()
        cdef int number, rank = origin, free = origin
        cdef bint is_deferred
        self.deferred.clear()
        while rank != target + step:
            number = self.ranked[rank]
            is_deferred = operations[operations[number].previous if step > 0 else operations[number].next].is_marked
            for arc in arcs[number]:
                is_deferred |= operations[arc.other].is_marked
            if is_deferred or rank == origin:
                operations[number].is_marked = True
                self.deferred.push_back(number)
            else:
                self.ranked[free], operations[number].rank = number, free
                free += step
            rank += step
            self.work += 6 + arcs[number].size()
        for number in self.deferred:
            self.ranked[free], operations[number].rank, operations[number].is_marked = number, free, False
            free += step

    cdef void update_times(self, int first, int last) noexcept nogil:
        """Heads from rank `first` on, and tails up to rank `last`."""
        cdef Operation* operations = self.operations.data()
        cdef Operation* operation
        cdef int rank, number
        cdef int64_t time, arcs = 0, latest = self.latest[first]
        for rank in range(first, self.shop.size):
            number = self.ranked[rank]
            operation, time = &operations[number], self.shop.releases[number]
            for arc in self.shop.predecessors[number]:
                time = max(time, operations[arc.other].end + arc.lag)
                arcs += 1
            operation.arc_head = time
            operation.end = max(time, operations[operation.previous].end) + operation.duration
            latest = max(latest, operation.end + self.shop.tails[number])
            self.latest[rank + 1] = latest
        for rank in range(last, -1, -1):
            number = self.ranked[rank]
            operation, time = &operations[number], self.shop.tails[number]
            for arc in self.shop.successors[number]:
                time = max(time, arc.lag + operations[arc.other].rest)
                arcs += 1
            operation.arc_tail = time
            operation.rest = operation.duration + max(time, operations[operation.next].rest)
        self.makespan = latest
        self.work += 7 * (self.shop.size - first + last + 1) + 2 * arcs

    cdef void find_critical_path(self, Random* random, vector[int]& path) noexcept nogil:
        """A random one, from its end."""
        cdef Operation* operations = self.operations.data()
        cdef int number, chosen = -1, ties = 0, rank = self.shop.size
        cdef int64_t begin
        while rank and self.latest[rank] == self.makespan:
            rank -= 1
            number = self.ranked[rank]
            if operations[number].end + self.shop.tails[number] == self.makespan and wins_tie(random, &ties):
                chosen = number
        self.work += 2 * (self.shop.size - rank)
        path.clear()
        while chosen >= 0:
            path.push_back(chosen)
            number, chosen, ties = chosen, -1, 0
            begin = operations[number].end - operations[number].duration
            if operations[number].position and operations[operations[number].previous].end == begin:
                chosen, ties = operations[number].previous, 1
            for arc in self.shop.predecessors[number]:
                if operations[arc.other].end + arc.lag == begin and wins_tie(random, &ties):
                    chosen = arc.other
            self.work += 20 + 2 * self.shop.predecessors[number].size()

    cdef inline bint may_follow(self, int moved, int other) noexcept nogil:
        """Whether surely no successor of `moved` leads to `other`."""
        for arc in self.shop.successors[moved]:
            self.work += 4
            if may_lead(&self.operations[arc.other], &self.operations[other]):
                return False
        return True

    cdef inline bint may_precede(self, int moved, int other) noexcept nogil:
        """Whether `other` surely leads to no predecessor of `moved`."""
        for arc in self.shop.predecessors[moved]:
            self.work += 4
            if may_lead(&self.operations[other], &self.operations[arc.other]):
                return False
        return True


cdef inline bint may_lead(Operation* origin, Operation* target) noexcept nogil:
    """What holds if there is a path. The ranks decide where durations are zero."""
    return origin == target or (
        origin.end <= target.end - target.duration
        and origin.rest - origin.duration >= target.rest
        and origin.rank < target.rank
    )
