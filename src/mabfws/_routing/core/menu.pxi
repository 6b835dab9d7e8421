# One owner's side of a trade: its few routes nearest to a request, and bundles of requests that it might give away.

cdef enum:
    MAX_SHIFT = 4  # of a bundle from the nearest visit
    SHORT_ROUTE = 24  # visits; a longer one is only sometimes offered whole, as pricing it takes long
    SMALL_BUNDLE = 10  # requests; a larger one is worth pricing only where it may save a vehicle's charge


@cython.final
cdef class Menu:
    """It locks those routes, and an idle vehicle, until it is closed. Where times cost, one that ends early may do."""

    cdef Solution solution
    cdef vector[int] numbers  # of the routes
    cdef vector[vector[int]] offered  # sorted, and so the empty one first

    def __init__(self, Solution solution, int seed, const uint8_t[::1] may_give, int most_routes, int most_bundles):
        """`may_give` has a flag for each of the first requests. With no `seed` it offers only the idle vehicle."""
        cdef vector[Anchor] anchors
        cdef const Request* request = NULL
        cdef Anchor anchor
        self.solution = solution
        self.offered.resize(1)
        if seed != NONE:
            request = &solution.problem.requests[solution.problem.checked(seed)]
            if request.count:
                nearest_routes(solution, any_visit(&solution.insertion.random, request), most_routes, anchors)
        for anchor in anchors:
            self.numbers.push_back(anchor.route)
        if not anchors.empty():
            self.choose_bundles(anchors, may_give, most_bundles)
        if solution.routes.size() and solution.routes[0].vehicle.is_timed:
            self.add_early_vehicle(request)
        else:
            self.add_idle_vehicle()
        for number in self.numbers:
            solution.is_locked[number] = True

    cdef void choose_bundles(self, vector[Anchor]& anchors, const uint8_t[::1] may_give, size_t most) noexcept:
        """A whole route, its end or its start, and mostly strings, of which a few get a second from any route."""
        cdef Random* random = &self.solution.insertion.random
        cdef vector[int] chosen, bundle
        cdef const Route* route
        cdef Anchor anchor
        cdef int attempt, kind, visits, position
        for attempt in range(3 * <int>most):
            anchor = anchors[min(below(random, anchors.size()), below(random, anchors.size())) if attempt else 0]
            route, kind = &self.solution.routes[anchor.route], below(random, 20)
            visits = route.nodes.size() - 2
            position = max(1, min(visits, anchor.position + below(random, 2 * MAX_SHIFT + 1) - MAX_SHIFT))
            chosen.clear()
            if not attempt and (visits < SHORT_ROUTE or not below(random, 4)):
                add_span(route, 1, visits, chosen)
            elif kind < 2:
                add_span(route, position, visits, chosen)
            elif kind < 3:
                add_span(route, 1, position, chosen)
            else:
                add_string(random, route, position, 1 + below(random, 3 if kind < 14 else 10), chosen)
            if kind >= 18:
                anchor = anchors[below(random, anchors.size())]
                add_string(random, &self.solution.routes[anchor.route], anchor.position, 1 + below(random, 3), chosen)
            bundle.clear()
            for request in chosen:
                if request < may_give.shape[0] and may_give[request]:
                    bundle.push_back(request)
            sort(bundle.begin(), bundle.end())
            if bundle.size() > SMALL_BUNDLE and not route.vehicle.charge:
                continue
            if find(self.offered.begin(), self.offered.end(), bundle) == self.offered.end():
                self.offered.push_back(bundle)
            if self.offered.size() == most:
                break
        sort(self.offered.begin(), self.offered.end())

    cdef void add_idle_vehicle(self) noexcept:
        cdef int i, number, count = self.solution.routes.size(), first = below(&self.solution.insertion.random, count)
        for i in range(count):
            number = (first + i) % count
            if is_empty(&self.solution.routes[number]) and not self.solution.is_locked[number]:
                self.numbers.push_back(number)
                return

    cdef void add_early_vehicle(self, const Request* seed) noexcept:
        """That which ends first, if possible of those that can serve the seed."""
        cdef int i, number, count = self.solution.routes.size(), first = below(&self.solution.insertion.random, count)
        cdef int best = NONE
        cdef int64_t end, least = NEVER
        cdef const Route* route
        for i in range(count):
            number = (first + i) % count
            route = &self.solution.routes[number]
            end = end_of(route) + (FOREVER if seed and not seed.kinds[route.vehicle.kind] else 0)
            if route.vehicle.leaves_out or self.solution.is_locked[number]:
                continue
            if end < least and not contains(self.numbers, number):
                least, best = end, number
        if best != NONE:
            self.numbers.push_back(best)

    @property
    def bundles(self):
        return self.offered

    @property
    def has_routes(self):
        return any([not is_empty(&self.solution.routes[number]) for number in self.numbers])

    def close(self):
        for number in self.numbers:
            self.solution.is_locked[number] = False
        self.numbers.clear()
