# Ruin and recreate on the routes that are not locked, after Christiaens and Vanden Berghe's string removals.
# Less penalty is always better. At equal penalty a move is accepted as in simulated annealing.

cdef enum:
    MAX_WAITING_TRIED = 6
    MAX_STRINGS = 3
    MAX_STRING = 10  # visits, but for one string in twenty
    MAX_LONG_STRING = 40
    MAX_TIMED_STRING = 6  # this and the next are for routes whose times cost something, where insertion is slower
    MAX_LONG_TIMED_STRING = 15


@cython.final
cdef class LocalSearch:
    cdef Solution solution
    cdef Problem problem
    cdef Insertion insertion
    cdef Random* random
    cdef readonly int64_t moves
    cdef vector[int] absences  # by request: how often it has had to go on waiting
    cdef double temperature, absence_cost
    # One move.
    cdef vector[int] removed, tried, left_out, changed, idle_kinds
    cdef vector[Route] before  # by route, for those that are `changed`
    cdef vector[Anchor] anchors
    # The best solution since `begin_record`.
    cdef bint is_recording
    cdef vector[Route] record
    cdef vector[int] record_waiting
    cdef pair[int64_t, double] record_value

    def __init__(self, Solution solution):
        self.solution, self.problem, self.insertion = solution, solution.problem, solution.insertion
        self.random = &self.insertion.random
        self.absences.resize(self.problem.requests.size())
        self.before.resize(solution.routes.size())
        self.idle_kinds.resize(self.problem.kind_count)

    def scale(self):
        """The unit of temperature."""
        return temperature_scale(self.problem)

    def insert_waiting(self):
        """Each where it costs least, the most important first."""
        self.insertion.blink, self.insertion.is_thorough = 0, self.solution.is_small()
        cdef size_t waited = 0
        with nogil:
            while self.solution.waiting.size() not in (0, waited):  # one may have opened the way for another
                waited = self.solution.waiting.size()
                self.removed.swap(self.solution.waiting)
                self.solution.waiting.clear()
                arrange(self.problem, self.random, self.removed, BY_DEADLINE, True)
                for request in self.removed:
                    if not self.insert(request, INFINITY, True):
                        self.solution.waiting.push_back(request)
                self.finish(True)

    def improve(self, int64_t work, double temperature, bint is_insistent=False):
        """If it `is_insistent`, a request counts for more the longer it has waited, so that another waits instead."""
        cdef int64_t until = self.insertion.work + work
        self.temperature, self.absence_cost = temperature, is_insistent * temperature / 20
        with nogil:
            while self.insertion.work < until and self.move():
                self.moves += 1
                self.insertion.work += 30

    def price(self, gives, takes):
        """What the cost would change by, without some requests that it serves and with others; infinite if infeasible."""
        cdef bint is_feasible = True
        cdef int request
        self.removed = [self.problem.checked(request) for request in gives]
        self.tried = [self.problem.checked(request) for request in takes]
        self.insertion.blink, self.insertion.is_thorough = 0, self.solution.is_small()
        for request in self.removed:
            if self.solution.route_of[request] >= 0:
                take_out(self.problem, self.changing(self.solution.route_of[request]), self.removed)
        for number in self.changed:
            is_feasible = is_feasible and self.solution.routes[number].is_feasible
        for request in self.tried:
            is_feasible = is_feasible and self.insert(request, INFINITY, True)
        price = self.change_in_cost() if is_feasible else INFINITY
        self.finish(False)
        return price

    def begin_record(self):
        """Until `end_record`, the owner's requests must stay the same."""
        self.is_recording, self.record_value.first = True, NEVER
        self.note_record()

    def end_record(self):
        """Return to the best solution since then."""
        cdef int number
        self.is_recording, self.solution.routes, self.solution.waiting = False, self.record, self.record_waiting
        for number in range(<int>self.record.size()):
            self.solution.note_route(number)
        for request in self.record_waiting:
            self.solution.route_of[request] = WAITING

    cdef void note_record(self) noexcept nogil:
        cdef pair[int64_t, double] value = pair[int64_t, double](self.solution.penalty(), self.solution.total())
        if value < self.record_value:
            self.record, self.record_waiting = self.solution.routes, self.solution.waiting
            self.record_value = pair[int64_t, double](value.first, value.second - 1e-9 * value.second)

    cdef bint move(self) noexcept nogil:
        """False if there is nothing to move."""
        cdef const Visit* seed = self.choose_waiting()
        self.insertion.is_thorough = self.solution.is_small() or (seed != NULL and not below(self.random, 8))
        self.insertion.blink = 0.3 if self.insertion.is_thorough and not below(self.random, 3) else 0.01
        if not seed:
            seed = self.served_visit()
        if not seed:
            return not self.solution.waiting.empty()
        if self.problem.kind_count > 1 and self.tried.empty() and not below(self.random, 20):
            self.change_vehicles(self.solution.route_of[seed.request])
        else:
            self.ruin(seed)
            self.finish(self.recreate())
        return True

    cdef const Visit* choose_waiting(self) noexcept nogil:
        """Put some in `tried`, and sometimes return a visit of the first."""
        cdef int i, request, count = self.solution.waiting.size()
        self.tried.clear()
        for i in range(min(2 * count, 1 + below(self.random, MAX_WAITING_TRIED))):
            request = self.solution.waiting[below(self.random, count)]
            if self.problem.requests[request].is_servable and not contains(self.tried, request):
                self.tried.push_back(request)
        if not self.tried.empty() and not below(self.random, 4):
            self.tried.clear()
        if self.tried.empty() or below(self.random, 2):
            return NULL
        return any_visit(self.random, &self.problem.requests[self.tried[0]])

    cdef const Visit* served_visit(self) noexcept nogil:
        """At random. If there is none, one that waits."""
        cdef int number, visits = 0
        for number in range(<int>self.solution.routes.size()):
            visits += 0 if self.solution.is_locked[number] else self.solution.routes[number].nodes.size() - 2
        if not visits:
            return <const Visit*>NULL if self.tried.empty() else self.problem.requests[self.tried[0]].visits
        visits = below(self.random, visits)
        for number in range(<int>self.solution.routes.size()):
            if not self.solution.is_locked[number]:
                if visits < <int>self.solution.routes[number].nodes.size() - 2:
                    return self.solution.routes[number].nodes[visits + 1].visit
                visits -= self.solution.routes[number].nodes.size() - 2
        return NULL

    cdef inline Route* changing(self, int number) noexcept nogil:
        if not contains(self.changed, number):
            self.changed.push_back(number)
            self.before[number] = self.solution.routes[number]
        return &self.solution.routes[number]

    cdef double change_in_cost(self) noexcept nogil:
        cdef double change = 0
        for number in self.changed:
            change += self.solution.routes[number].cost - self.before[number].cost
        return change

    cdef void ruin(self, const Visit* seed) noexcept nogil:
        cdef Route* route
        cdef Anchor anchor
        self.removed.clear()
        nearest_routes(self.solution, seed, 1 + below(self.random, MAX_STRINGS), self.anchors)
        for anchor in self.anchors:
            route = self.changing(anchor.route)
            add_string(self.random, route, anchor.position, self.string_length(route), self.removed)
            if not below(self.random, 4):
                add_any_string(self.random, route, 4, self.removed)
            take_out(self.problem, route, self.removed)
            while not route.is_feasible:
                add_any_string(self.random, route, 1, self.removed)
                take_out(self.problem, route, self.removed)
            self.insertion.count_update(route)

    cdef inline int string_length(self, const Route* route) noexcept nogil:
        if below(self.random, 20):
            return 1 + below(self.random, MAX_TIMED_STRING if route.vehicle.is_timed else MAX_STRING)
        return 1 + below(self.random, MAX_LONG_TIMED_STRING if route.vehicle.is_timed else MAX_LONG_STRING)

    cdef bint recreate(self) noexcept nogil:
        """Whether the result is accepted."""
        cdef double allowed = threshold(self.random, self.temperature), limit = INFINITY
        cdef int64_t spare = 0  # penalty
        cdef bint pays_charge = below(self.random, 30)  # or an idle vehicle, or a far place, would seldom get a request
        cdef int request
        for request in self.tried:
            spare += self.problem.requests[request].penalty
            allowed += self.absence_cost * self.absences[request]
            self.absences[request] += 1
            self.removed.push_back(request)
        cdef int order = max(<int>AT_RANDOM, below(self.random, ORDERS + 2) - 2)
        arrange(self.problem, self.random, self.removed, order, spare and below(self.random, 2))
        self.left_out.clear()
        for request in self.removed:
            if self.tried.empty() and not self.insertion.is_thorough:
                limit = allowed - self.change_in_cost()
            if not self.insert(request, limit, pays_charge):
                spare -= self.problem.requests[request].penalty
                if spare < 0:
                    return False
                allowed -= self.absence_cost * (self.absences[request] - contains(self.tried, request))
                self.left_out.push_back(request)
        if not spare and self.change_in_cost() > allowed:
            return False
        for request in self.tried:
            self.solution.waiting.erase(find(self.solution.waiting.begin(), self.solution.waiting.end(), request))
        for request in self.left_out:
            self.solution.waiting.push_back(request)
            self.solution.route_of[request] = WAITING
        return True

    cdef bint insert(self, int number, double limit, bint pays_charge) noexcept nogil:
        cdef const Request* request = &self.problem.requests[number]
        cdef const Route* route
        cdef int i, best = NONE
        self.insertion.least = limit
        self.idle_kinds.assign(self.idle_kinds.size(), False)
        for i in range(<int>self.solution.routes.size()):
            route = &self.solution.routes[i]
            if self.solution.is_locked[i] or (route.vehicle.leaves_out and best != NONE and not pays_charge):
                continue
            if is_empty(route):
                if self.idle_kinds[route.vehicle.kind]:
                    continue
                self.idle_kinds[route.vehicle.kind] = True
            elif route.vehicle.is_timed and request.count > 1 and limit < INFINITY and self.passes_over(i):
                continue
            if self.insertion.improves(route, request, pays_charge):
                best = i
        if best != NONE:
            self.insertion.insert(self.changing(best), request, self.insertion.best)
        return best != NONE

    cdef inline bint passes_over(self, int number) noexcept nogil:
        """Trying pairs of positions takes long, and a route that the move has not ruined seldom has the best."""
        if self.solution.routes[number].vehicle.leaves_out or contains(self.changed, number):
            return False
        return below(self.random, 5)

    cdef void change_vehicles(self, int first) noexcept nogil:
        """Two vehicles swap routes, of which one may be empty."""
        cdef int second = below(self.random, self.solution.routes.size())
        cdef const Vehicle* one = self.solution.routes[first].vehicle
        cdef const Vehicle* other = self.solution.routes[second].vehicle
        if self.solution.is_locked[second] or one.kind == other.kind:
            return
        cdef Route* a = self.changing(first)
        cdef Route* b = self.changing(second)
        a.nodes.swap(b.nodes)
        self.insertion.count_update(b)
        cdef bint is_feasible = hand_to(self.problem, a, one) and hand_to(self.problem, b, other)
        self.finish(is_feasible and self.change_in_cost() <= threshold(self.random, self.temperature))

    cdef void finish(self, bint is_accepted) noexcept nogil:
        for number in self.changed:
            if is_accepted:
                self.solution.note_route(number)
            else:
                self.solution.routes[number] = self.before[number]
        self.changed.clear()
        if is_accepted and self.is_recording:
            self.note_record()
