# Every vehicle's route, and the requests that the owner holds without serving them, which *wait*.

cdef enum:
    WAITING = -2  # in place of a route; a request that the owner does not hold has NONE
    FEW_VISITS = 40  # with which the search is always thorough


@cython.final
cdef class Solution:
    cdef Problem problem
    cdef Insertion insertion
    cdef vector[Route] routes
    cdef vector[int] route_of  # by request
    cdef vector[int] waiting
    cdef vector[uint8_t] is_locked  # by route: a table is open on it, or its vehicle is spared

    def __init__(self, Problem problem, prices, uint64_t seed):
        """It owns the problem's prices."""
        cdef size_t i
        self.problem, self.insertion = problem, Insertion(problem, seed)
        self.routes.resize(problem.vehicles.size())
        self.route_of.assign(problem.requests.size(), NONE)
        self.is_locked.assign(problem.vehicles.size(), False)
        for i in range(problem.vehicles.size()):
            empty_route(problem, &self.routes[i], &problem.vehicles[i])
        self.set_prices(prices)

    def set_prices(self, prices):
        cdef Vehicle* vehicle
        for number, given in zip(range(self.routes.size()), prices, strict=True):
            vehicle = &self.problem.vehicles[number]
            if not given.horizon > 0 or given.power not in (1, 2, 4, 8, 16):
                raise ValueError("a horizon that is not positive, or another power than 1, 2, 4, 8 or 16")
            vehicle.charge, vehicle.per_second, vehicle.per_metre = given.charge, given.per_second, given.per_metre
            vehicle.per_request, vehicle.per_finish = given.per_request, given.per_finish
            vehicle.finish_factor = given.per_finish * given.horizon / given.power
            vehicle.per_horizon, vehicle.power = 1 / given.horizon, given.power
            vehicle.is_timed = self.problem.has_time_costs or vehicle.per_finish != 0
            vehicle.priced = <const uint32_t*>NULL if vehicle.per_metre else vehicle.legs.table[<int>vehicle.priced_by]
            update(self.problem, &self.routes[number])

    @property
    def work(self):
        return self.insertion.work

    @property
    def cost(self):
        return self.total()

    cdef double total(self) noexcept nogil:
        cdef double cost = 0
        cdef size_t i
        for i in range(self.routes.size()):
            cost += self.routes[i].cost
        return cost

    cdef int64_t penalty(self) noexcept nogil:
        cdef int64_t penalty = 0
        for request in self.waiting:
            penalty += self.problem.requests[request].penalty
        return penalty

    cdef inline bint is_small(self) noexcept nogil:
        return self.problem.visits.size() <= FEW_VISITS

    cdef void note_route(self, int number) noexcept nogil:
        cdef size_t i
        for i in range(1, self.routes[number].nodes.size() - 1):
            self.route_of[self.routes[number].nodes[i].visit.request] = number

    def waiting_requests(self):
        return sorted(self.waiting)

    def served_requests(self):
        return [request for request in range(self.route_of.size()) if self.route_of[request] >= 0]

    @property
    def size(self):
        """Its requests that some vehicle could serve. One counts for more on a long route, where moves are slow."""
        cdef double size = 0
        cdef int request, number
        for request in range(<int>self.route_of.size()):
            number = self.route_of[request]
            if number >= 0:
                size += 0.5 + self.routes[number].nodes.size() / 24.0
            elif number == WAITING:
                size += self.problem.requests[request].is_servable
        return size

    def holds_any(self, requests):
        return any([self.route_of[self.problem.checked(request)] != NONE for request in requests])

    def take(self, requests):
        """They wait."""
        for request in requests:
            if self.route_of[self.problem.checked(request)] != NONE:
                raise ValueError("a request that is held already")
            self.route_of[request] = WAITING
            self.waiting.push_back(request)

    def give(self, requests):
        """Of those that wait."""
        for request in requests:
            if self.route_of[self.problem.checked(request)] != WAITING:
                raise ValueError("a request that does not wait")
            self.route_of[request] = NONE
            self.waiting.erase(find(self.waiting.begin(), self.waiting.end(), <int>request))

    def dissolve_shortest_route(self):
        """Of those whose vehicle has a charge. Its requests wait."""
        sequences = self.sequences()
        charged = [number for number, each in enumerate(sequences) if each and self.routes[number].vehicle.charge]
        if charged:
            _, number = min([(len(sequences[number]), number) for number in charged])
            waiting, sequences[number] = [*self.waiting_requests(), *sorted(set(sequences[number]))], []
            self.restore(sequences, waiting)

    def spare_idle_vehicles(self, bint spares):
        """While no table is open."""
        cdef size_t i
        for i in range(self.routes.size()):
            self.is_locked[i] = spares and is_empty(&self.routes[i])

    def sequences(self):
        """By vehicle, the request of each visit in turn."""
        cdef size_t i, j
        return [
            [self.routes[i].nodes[j].visit.request for j in range(1, self.routes[i].nodes.size() - 1)]
            for i in range(self.routes.size())
        ]

    def restore(self, sequences, waiting):
        """Return whether those routes are whole and feasible. If not, it holds nothing."""
        if self.fill(sequences):
            self.take(waiting)
            return True
        self.fill([[]] * self.routes.size())
        return False

    cdef bint fill(self, sequences) except -1:
        cdef Route* route
        cdef int number, request, position
        cdef vector[int] made = vector[int](self.route_of.size())
        self.route_of.assign(self.route_of.size(), NONE)
        self.waiting.clear()
        for number, sequence in zip(range(self.routes.size()), sequences, strict=True):
            route = &self.routes[number]
            route.nodes.resize(len(sequence) + 2)
            for position, request in enumerate(sequence, 1):
                if made[self.problem.checked(request)] == self.problem.requests[request].count:
                    return False
                if made[request] and self.route_of[request] != number:
                    return False
                route.nodes[position].visit = self.problem.requests[request].visits + made[request]
                self.route_of[request] = number
                made[request] += 1
            if not hand_to(self.problem, route, route.vehicle):
                return False
            if any([made[request] != self.problem.requests[request].count for request in sequence]):
                return False
        return True

    def fits_alone(self, int request):
        """Whether some vehicle could serve it if it had nothing else to do."""
        cdef Route route
        cdef size_t i
        self.insertion.least, self.insertion.blink, self.insertion.is_thorough = INFINITY, 0, True
        for i in range(self.routes.size()):
            empty_route(self.problem, &route, self.routes[i].vehicle)
            if self.insertion.improves(&route, &self.problem.requests[self.problem.checked(request)], True):
                return True
        return False

    def departure(self, int vehicle, int64_t step):
        """When the vehicle is to leave so as to wait least; and for each break, how many visits come before it."""
        cdef vector[int] legs
        cdef int64_t leaves = latest_departure(&self.routes.at(vehicle), step)
        end_with_breaks(&self.routes[vehicle], leaves, &legs)
        return leaves, legs
