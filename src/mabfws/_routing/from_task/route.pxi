# One vehicle's route in a solution: its cost, and the cheapest insertion of a request.

cdef enum:
    MAX_VISITS_IN_REQUEST = 6
    MAX_APART = 40  # visits of the route between two of a request
    MAX_INSERTION_WORK = 400_000
    MAX_VISIT_WORK = 1_000_000  # on average, in finding its first label set


def describe_route(LabelSets label_sets, actions):
    """From an agent's public actions in a plan, by their numbers in the ground task, the fields of its `Chain` message.

    None if one is not plain, or if private steps between them cannot be found quickly.
    """
    cdef vector[int] projections, label_set_at = [0]
    cdef vector[uint32_t] written
    cdef int projection, first, i, label_set
    cdef Leg leg
    cdef int64_t until = label_sets.work() + <int64_t>MAX_VISIT_WORK * (10 + len(actions))
    projections, travels, services = label_sets.projections_of(actions), [], []
    for projection in list(projections) + [<int>FINISH]:
        leg = label_sets.follow(label_set_at.back(), projection) if projection != NONE else Leg(0, NONE, 0)
        if leg.label_set == NONE or label_sets.work() > until:
            return None
        label_set_at.push_back(leg.label_set)
        travels.append(travel_of(leg))
        services.append(abs(leg.service))
    requests = list(range(projections.size()))
    for first in range(<int>projections.size()):
        label_sets.projected.projections.write(projections[first], written)
        if requests[first] != first:
            continue
        dependent, label_set = [], label_set_at[first]  # the visits that cannot be done without this one
        for i in range(first + 1, min(first + 2 * MAX_APART, <int>projections.size())):
            leg = label_sets.follow(label_set, projections[i])
            if leg.label_set == NONE:
                dependent.append(i)
            else:
                label_set = leg.label_set
            if label_sets.work() > until:
                return None
            if label_set == label_set_at[i + 1] or len(dependent) >= MAX_VISITS_IN_REQUEST:
                break
        if len(dependent) < MAX_VISITS_IN_REQUEST and all([requests[i] == i for i in dependent]):
            for i in dependent:
                requests[i] = first
    final_travel, _ = travels.pop(), services.pop()
    return {"sides": written, "bundles": requests, "gaps": travels, "spans": services, "tail": final_travel}


@cython.final
cdef class Route:
    cdef Solution solution
    cdef LabelSets label_sets
    cdef int vehicle
    cdef vector[int] label_set_at  # before each visit, and at the end
    cdef vector[double] cost_to
    cdef double cost, penalty
    cdef word random_state
    # While a request is being inserted.
    cdef int request
    cdef double blink  # the chance that a position is passed over
    cdef double least
    cdef vector[int] positions, best_positions
    cdef int64_t until

    def __init__(self, Solution solution, LabelSets label_sets, int vehicle, word seed):
        self.solution, self.label_sets, self.vehicle = solution, label_sets, vehicle
        self.random_state = mix(seed + 1) + vehicle
        self.penalty = 1000 * (solution.cost + 1)

    cdef inline double random(self) noexcept:
        self.random_state += 0x9E3779B97F4A7C15ULL
        return (mix(self.random_state) >> 11) / 9007199254740992.0

    cdef inline int random_below(self, size_t limit) noexcept:
        return <int>(self.random() * limit)

    cdef inline double final_cost(self, int label_set) except -1:
        cdef Leg leg = self.label_sets.follow(label_set, FINISH)
        return self.penalty if leg.label_set == NONE else leg.cost

    cdef int evaluate(self) except -1:
        """Write this vehicle's times into the solution, and return whether its route runs."""
        cdef Leg leg
        cdef int visit
        self.label_set_at.assign(1, 0)
        self.cost_to.assign(1, 0)
        for visit in self.solution.routes[self.vehicle]:
            leg = self.label_sets.follow(self.label_set_at.back(), self.solution.projection[visit])
            if leg.label_set == NONE:
                return False
            self.solution.travel[visit], self.solution.service[visit] = travel_of(leg), abs(leg.service)
            self.label_set_at.push_back(leg.label_set)
            self.cost_to.push_back(self.cost_to.back() + leg.cost)
        self.solution.final_travel[self.vehicle] = self.final_cost(self.label_set_at.back())
        self.cost = self.cost_to.back() + self.solution.final_travel[self.vehicle]
        return True

    cdef int insert(self, vector[int] requests, double blink) except -1:
        """Add requests that are in no route, one by one; return whether the route is then feasible.

        It does not `schedule`.
        """
        cdef vector[int]* route = &self.solution.routes[self.vehicle]
        cdef int i
        for self.request in requests:
            if not self.evaluate() or not self.solution.schedule():
                return False
            self.solution.bound_positions(self.vehicle)
            self.blink, self.least, self.until = blink, INFINITY, self.label_sets.work() + MAX_INSERTION_WORK
            self.positions.resize(self.solution.requests.size(self.request))
            for i in range(self.solution.earliest[self.visit(0)], self.solution.latest[self.visit(0)] + 1):
                self.until = max(self.until, self.label_sets.work() + MAX_INSERTION_WORK // 100)
                self.try_visit(0, i, self.label_set_at[i], self.cost_to[i])
            if self.least == INFINITY:
                return False
            for i in reversed(range(<int>self.best_positions.size())):
                route.insert(route.begin() + self.best_positions[i], self.visit(i))
        return self.evaluate() and self.solution.final_travel[self.vehicle] < self.penalty / 2

    cdef inline int visit(self, int index) noexcept:
        return self.solution.requests.at(self.request)[index]

    cdef int try_visit(self, size_t index, int position, int label_set, double cost) except -1:
        """Try one of the request's visits before this position, with every choice of positions for the rest."""
        cdef const vector[int]* route = &self.solution.routes[self.vehicle]
        cdef Leg leg = self.label_sets.follow(label_set, self.solution.projection[self.visit(index)])
        cdef bint is_last = index + 1 == self.positions.size()
        cdef int last = route.size() if is_last else min(self.solution.latest[self.visit(index + 1)], position + MAX_APART)
        if leg.label_set == NONE or (self.blink and self.random() < self.blink):
            return 0
        self.positions[index] = position
        while leg.label_set != NONE:
            label_set, cost = leg.label_set, cost + leg.cost
            # A detour saves nothing later, but for the goals that it brings in reach.
            if position > self.positions[index] and cost - self.cost_to[position] - self.unmet_penalty() >= self.least:
                break
            if is_last and (label_set == self.label_set_at[position] or position == last):
                cost += -self.cost_to[position] if label_set == self.label_set_at[position] else self.final_cost(label_set) - self.cost
                if cost < self.least:
                    self.least, self.best_positions = cost, self.positions
                break
            if not is_last and position >= self.solution.earliest[self.visit(index + 1)] and position <= last:
                self.try_visit(index + 1, position, label_set, cost)
            if position >= last or (not is_last and self.label_sets.work() > self.until):
                break
            leg = self.label_sets.follow(label_set, self.solution.projection[route[0][position]])
            position += 1
        return 0

    cdef inline double unmet_penalty(self) noexcept:
        return self.penalty if self.solution.final_travel[self.vehicle] >= self.penalty / 2 else 0
