# The cheapest positions for a request's visits in a route.

@cython.final
cdef class Insertion:
    """Unless it `is_thorough`, it takes for granted that no further visit makes a route quicker or cheaper."""

    cdef Problem problem
    cdef Random random
    cdef int64_t work
    cdef bint is_thorough
    cdef double blink  # the chance that a position is passed over
    cdef double least  # set it to what a position must beat
    cdef int best[MAX_VISITS]
    # While a route is tried.
    cdef const Route* route
    cdef const Request* request
    cdef int positions[MAX_VISITS]
    cdef bint has_found
    cdef vector[double] least_detour  # of the last visit, from each position on; empty until it is needed
    cdef Route trial

    def __init__(self, Problem problem, uint64_t seed):
        self.problem, self.random.state = problem, seed

    cdef inline bint improves(self, const Route* route, const Request* request, bint pays_charge) noexcept nogil:
        """Whether this route takes it for less than `least`. That and `best` then say for how much, and where."""
        cdef const Vehicle* vehicle = route.vehicle
        if not request.kinds[vehicle.kind] or <int>route.nodes.size() - 2 + request.count > vehicle.max_tasks:
            return False
        cdef double opening = pays_charge * vehicle.charge + route.nodes[0].onward if is_empty(route) else 0
        self.route, self.request, self.has_found = route, request, False
        self.least_detour.clear()
        opening += request_cost(vehicle, request)
        if not vehicle.is_timed:
            self.place(0, 0, route.nodes[0].head, opening - route.nodes[0].onward)
        elif self.is_thorough or is_empty(route) or opening + least_cost_anywhere(route, request) < self.least:
            place_in_time(self, 0, 0, route.nodes[0].head, opening - route.nodes[0].onward)
        return self.has_found

    cdef void place(self, int index, int position, Head head, double cost) noexcept nogil:
        """Try the request's visit `index` from this position on.

        `head` is the route so far, and `cost` what has been added to it, without the leg from there onward.
        """
        cdef const Route* route = self.route
        cdef const Vehicle* vehicle = route.vehicle
        cdef const Node* nodes = route.nodes.const_data()
        cdef const Visit* visit = self.request.visits + index
        cdef int dimensions = vehicle.dimensions, last = route.nodes.size() - 2, first = position
        cdef const int64_t* load_before = self.request.loads + index * dimensions
        cdef bint is_last = index + 1 == self.request.count
        cdef const Node* following
        cdef Head with_visit
        cdef double there, whole
        while head.leaves <= visit.windows.closes:
            if not fits(load_after(route, position), load_before, vehicle.capacity, dimensions):
                break
            following = nodes + position + 1
            if following.tail.latest >= visit.windows.opens or (self.is_thorough and not is_last):
                there = cost + travel_cost(vehicle, head.place, visit.place)
                whole = there + travel_cost(vehicle, visit.place, following.tail.place)
                if whole < self.least or (self.is_thorough and not is_last):
                    with_visit, self.positions[index] = extended(vehicle, head, visit), position
                    if is_last:
                        if merges(vehicle, with_visit, following.tail):
                            self.consider(position, whole)
                    elif self.is_thorough or may_merge(vehicle, with_visit, following.tail):
                        if self.least_detour.empty():
                            self.find_detours(position)
                        self.place(index + 1, position, with_visit, there)
            if position == last:
                break
            if index == 0:
                cost += nodes[position].onward - following.onward
                head = following.head
            else:
                cost += travel_cost(vehicle, head.place, following.tail.place) - following.onward
                if is_last and cost + following.onward + self.least_detour[position + 1] >= self.least:
                    break
                if not (self.is_thorough or merges(vehicle, head, following.tail)):
                    break
                head = extended(vehicle, head, following.visit)
            position += 1
        self.work += 2 + position - first

    cdef void find_detours(self, int first) noexcept nogil:
        cdef const Vehicle* vehicle = self.route.vehicle
        cdef const Node* nodes = self.route.nodes.const_data()
        cdef const Visit* visit = self.request.visits + self.request.count - 1
        cdef int position, last = self.route.nodes.size() - 2
        cdef double least = INFINITY, detour
        cdef bint is_early
        self.least_detour.resize(last + 1)
        for position in range(last, first, -1):
            is_early = nodes[position + 1].tail.latest < visit.windows.opens
            if self.is_thorough or not (is_early or nodes[position].head.leaves > visit.windows.closes):
                detour = travel_cost(vehicle, nodes[position].head.place, visit.place) - nodes[position].onward
                least = min(least, detour + travel_cost(vehicle, visit.place, nodes[position + 1].head.place))
            self.least_detour[position] = least
        self.work += (last - first) // 2

    cdef inline void consider(self, int position, double cost) noexcept nogil:
        cdef const Vehicle* vehicle = self.route.vehicle
        cdef const int64_t* load_at_end = self.request.loads + self.request.count * vehicle.dimensions
        if not fits(most_load_from(self.route, position), load_at_end, vehicle.capacity, vehicle.dimensions):
            return
        if (self.blink and chance(&self.random) < self.blink) or (vehicle.has_limits and not self.keeps_limits()):
            return
        self.least, self.has_found = cost, True
        self.best = self.positions

    cdef bint keeps_limits(self) noexcept nogil:
        cdef const Vehicle* vehicle = self.route.vehicle
        cdef int64_t seconds = self.route.seconds + self.added(SECONDS)
        cdef int64_t busy = seconds * vehicle.pace + self.route.service
        cdef int i
        if seconds > vehicle.max_seconds:
            return False
        if vehicle.counts_metres and self.route.metres + self.added(METRES) > vehicle.max_metres:
            return False
        if not vehicle.break_count:
            return True
        for i in range(self.request.count):
            busy += service_of(vehicle, self.request.visits + i)
        for i in range(vehicle.break_count):
            busy += vehicle.breaks[i].service
        if vehicle.start.windows.opens + busy > vehicle.end.windows.closes:
            return False
        self.trial = self.route[0]
        self.insert(&self.trial, self.request, self.positions)
        return self.trial.is_feasible

    cdef int64_t added(self, Measure measure) noexcept nogil:
        cdef const Legs* legs = self.route.vehicle.legs
        cdef int64_t more = 0
        cdef int i, origin, target, place
        for i in range(self.request.count):
            origin, place = self.route.nodes[self.positions[i]].visit.place, self.request.visits[i].place
            target = self.route.nodes[self.positions[i] + 1].visit.place
            if i and self.positions[i] == self.positions[i - 1]:
                origin = self.request.visits[i - 1].place
            more += leg(legs, measure, origin, place) + leg(legs, measure, place, target)
            more -= leg(legs, measure, origin, target)
        return more

    cdef inline void insert(self, Route* route, const Request* request, const int* positions) noexcept nogil:
        put_in(self.problem, route, request, positions)
        self.count_update(route)

    cdef inline void count_update(self, const Route* route) noexcept nogil:
        self.work += 4 + route.nodes.size() * (2 + 2 * route.vehicle.break_count)

    cdef bint insert_into(self, Route* route, int request, double limit) noexcept nogil:
        self.least = limit
        if not self.improves(route, &self.problem.requests[request], True):
            return False
        self.insert(route, &self.problem.requests[request], self.best)
        return True


cdef inline bint may_merge(const Vehicle* vehicle, Head head, Tail tail) noexcept nogil:
    """Also if a visit that comes between should spare the tail its setup."""
    return head.leaves + travel_time(vehicle, head.place, tail.place) <= tail.latest
