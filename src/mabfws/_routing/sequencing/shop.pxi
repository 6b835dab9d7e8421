# The operations, their choices of resource and their precedences: checked, and with a bound on the makespan.

MAX_RESOURCES = 1 << 16
MAX_TIME = 1 << 60  # of all times together, so that no estimate overflows


cdef struct Choice:
    int resource
    int64_t duration


cdef struct Arc:
    int other
    int64_t lag


cdef bint is_below(number, limit) except -1:
    return isinstance(number, int) and 0 <= number < limit


cdef object checked(number, limit, str what):
    if not is_below(number, limit):
        raise ValueError(f"{what} must be a whole number from 0 to {limit - 1}")
    return number


@cython.final
cdef class Shop:
    cdef int size, resources
    cdef vector[vector[Choice]] choices  # by operation, the shortest first
    cdef vector[vector[Arc]] predecessors, successors
    cdef vector[int64_t] releases, tails
    cdef int64_t lower_bound, mean_duration

    def __init__(self, choices, arcs, releases, tails, resources):
        self.size = len(choices)
        self.resources = checked(resources, MAX_RESOURCES + 1, "the number of resources")
        if not len(releases) == len(tails) == self.size:
            raise ValueError("each operation needs one release and one tail")
        self.releases = [checked(release, MAX_TIME, "a release") for release in releases]
        self.tails = [checked(tail, MAX_TIME, "a tail") for tail in tails]
        total = max(releases, default=0) + max(tails, default=0) + self.read_choices(choices) + self.read_arcs(arcs)
        checked(total, MAX_TIME, "the sum of all times")
        self.find_lower_bound()

    cdef object read_choices(self, choices):
        """Returns the sum of the longest durations."""
        total = 0
        for given in choices:
            pairs = sorted([
                (checked(duration, MAX_TIME, "a duration"), checked(resource, self.resources, "a resource"))
                for resource, duration in given
            ])
            if not pairs:
                raise ValueError("an operation needs a choice of resource")
            self.choices.resize(self.choices.size() + 1)
            seen = set()
            for duration, resource in pairs:
                if resource not in seen:
                    seen.add(resource)
                    self.choices.back().push_back(Choice(resource, duration))
            total += duration
        return total

    cdef object read_arcs(self, arcs):
        """Returns the sum of the lags."""
        total = 0
        self.predecessors.resize(self.size)
        self.successors.resize(self.size)
        for earlier, later, lag in arcs:
            checked(earlier, self.size, "an operation")
            checked(later, self.size, "an operation")
            total += checked(lag, MAX_TIME, "a lag")
            self.predecessors[<int>later].push_back(Arc(earlier, lag))
            self.successors[<int>earlier].push_back(Arc(later, lag))
        return total

    cdef bint sort_topologically(self, vector[int]& following, vector[int]& ranked) noexcept:
        """By the arcs, and one from each operation to that `following` it, or to `size`. False if there is a cycle."""
        cdef vector[int] missing = vector[int](self.size + 1)
        cdef int operation
        cdef size_t done = 0
        for operation in range(self.size):
            missing[operation] += self.predecessors[operation].size()
            missing[following[operation]] += 1
        missing[self.size] += 1
        ranked.clear()
        for operation in range(self.size):
            if not missing[operation]:
                ranked.push_back(operation)
        while done < ranked.size():
            operation = ranked[done]
            done += 1
            for arc in self.successors[operation]:
                release_one(missing, arc.other, ranked)
            release_one(missing, following[operation], ranked)
        return <int>ranked.size() == self.size

    cdef int find_lower_bound(self) except -1:
        """The longest chain, the load that a resource cannot pass on, or the mean load."""
        cdef vector[int] ranked, following = vector[int](self.size, self.size)
        if not self.sort_topologically(following, ranked):
            raise ValueError("the arcs have a cycle")
        cdef vector[int64_t] heads = self.releases, tails = self.tails
        cdef int operation, rank
        for operation in ranked:
            for arc in self.predecessors[operation]:
                heads[operation] = max(heads[operation], heads[arc.other] + self.shortest(arc.other) + arc.lag)
        for rank in reversed(range(self.size)):
            operation = ranked[rank]
            for arc in self.successors[operation]:
                tails[operation] = max(tails[operation], arc.lag + self.shortest(arc.other) + tails[arc.other])
        every, by_resource, used = [], {}, set()
        for operation in ranked:
            every.append((heads[operation], self.shortest(operation), tails[operation]))
            if self.choices[operation].size() == 1:
                by_resource.setdefault(self.choices[operation][0].resource, []).append(every[len(every) - 1])
            for choice in self.choices[operation]:
                used.add(choice.resource)
        if every:
            own_loads = [load_bound(own, 1) for own in by_resource.values()]
            self.lower_bound = max([max(map(sum, every)), load_bound(every, len(used))] + own_loads)
            self.mean_duration = sum([duration for _, duration, _ in every]) // self.size
        return 0

    cdef inline int64_t shortest(self, int operation) noexcept nogil:
        return self.choices[operation][0].duration


cdef inline void release_one(vector[int]& missing, int operation, vector[int]& ranked) noexcept:
    missing[operation] -= 1
    if not missing[operation]:
        ranked.push_back(operation)


cdef object load_bound(list operations, resources):
    heads, durations, tails = zip(*operations)
    return min(heads) + (sum(durations) + resources - 1) // resources + min(tails)
