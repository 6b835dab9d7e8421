# Who takes which public step of a plan, in what order, and when.

cdef double SECONDARY_WEIGHT = 0.01  # the weight of cost where makespan is the objective, and the reverse


@cython.final
cdef class Solution:
    """The plan's public steps are *visits*. Two that conflict over a public fact keep their order for good, so each
    visit meets the same public facts whoever takes it. What changes is each vehicle's *route* of visits. Visits that
    only add to a *counter*, a value that none assigns, do not conflict over it.

    A *request* is a set of visits that one vehicle must take together, such as loading a parcel and unloading it.
    The vehicles of all agents are numbered together.
    """

    cdef int vehicles, visits
    cdef double time_share  # of the steps' costs: the part that counts only until the last step ends
    cdef vector[int] projection, request_of, predecessor_count
    cdef Lists successors  # by visit: those that wait for it
    cdef Lists requests
    cdef readonly set counters
    cdef vector[vector[int]] routes  # a visit that is in none takes no time
    cdef vector[float] travel, service  # by visit: the cost of the private steps before it, as `travel_of`, and its own
    cdef vector[float] final_travel  # by vehicle: of the private steps after its last
    # What `schedule` works out.
    cdef vector[int] order, owner, position, unscheduled, stack
    cdef vector[double] ready, finish, free_at
    cdef double cost
    cdef vector[int] earliest, latest  # and `bound_positions`: by visit, where in one vehicle's route it can go
    cdef int64_t work

    def __init__(self, LabelSets label_sets, routes, double time_share):
        """`routes` has every vehicle's `Chain` message.

        Its `bundles`, `sides`, `gaps`, `spans` and `tail` are the requests, projections, travel, service and final travel.
        """
        cdef Lists request_lists = Lists()
        cdef vector[int] projections
        cdef int visit, i
        self.vehicles, self.time_share = len(routes), time_share
        positions = sorted([position for route in routes for position in route.positions])
        numbers = {position: visit for visit, position in enumerate(positions)}
        self.visits = len(positions)
        self.projection.resize(self.visits)
        self.request_of = self.projection
        self.routes.resize(self.vehicles)
        requests, travels, services = {}, [0.0] * self.visits, [0.0] * self.visits
        for vehicle, route in enumerate(routes):
            if not len(route.positions) == len(route.bundles) == len(route.gaps) == len(route.spans):
                raise MalformedError("a route with lists of different lengths")
            projections = label_sets.projected.projections.read(route.sides, len(route.positions))
            for i, (step, request) in enumerate(zip(route.positions, route.bundles)):
                visit = numbers[step]
                self.routes[vehicle].push_back(visit)
                self.projection[visit] = projections[i]
                self.request_of[visit] = requests.setdefault((vehicle, request), len(requests))
                travels[visit], services[visit] = route.gaps[i], route.spans[i]
        for visit in range(self.visits):
            request_lists.add_list([self.request_of[visit]])
        self.requests = request_lists.inverted(len(requests))
        self.find_counters(label_sets.projected.projections)
        self.find_conflicts(label_sets.projected.projections)
        self.load(*self.dump()[:2], travels, services, [route.tail for route in routes])

    cdef int find_counters(self, PublicProjections projections) except -1:
        """A fixed route lists the values that it changes among its adds, and does not say how."""
        cdef NumericTerm term
        cdef int projection, i
        self.counters, assigned = set(), set()
        for projection in self.projection:
            for i in range(projections.terms.size(projection) // TERM_CELLS):
                term = projections.term(projection, i)
                if term.kind >= ADDS:
                    (self.counters if term.kind == ADDS else assigned).add(2 * term.fluent)
            for i in range(projections.adds.size(projection)):
                assigned.add(projections.adds.at(projection)[i])
        self.counters -= assigned
        return 0

    cdef int find_conflicts(self, PublicProjections projections) except -1:
        cdef vector[int] writer = vector[int](projections.facts, NONE)
        cdef vector[vector[int]] readers = vector[vector[int]](projections.facts), adders = readers
        cdef Lists predecessors = Lists(), lists
        cdef int visit, projection, i, fact, other
        cdef bint reads
        for visit in range(self.visits):
            projection = self.projection[visit]
            for lists in (
                projections.needs,
                projections.needs_false,
                projections.compared,
                projections.adds,
                projections.deletes,
                projections.changed,
            ):
                for i in range(lists.size(projection)):
                    fact = lists.at(projection)[i]
                    predecessors.append(writer[fact] if writer[fact] != visit else NONE)
                    reads = lists is projections.needs or lists is projections.needs_false or lists is projections.compared
                    if reads:
                        for other in adders[fact]:
                            predecessors.append(other)
                        readers[fact].push_back(visit)
                        continue
                    for other in readers[fact]:
                        predecessors.append(other if other != visit else NONE)
                    if fact in self.counters and (readers[fact].empty() or readers[fact].back() != visit):
                        adders[fact].push_back(visit)
                        continue
                    readers[fact].clear()
                    adders[fact].clear()
                    writer[fact] = visit
            predecessors.close()
            self.predecessor_count.push_back(predecessors.size(visit))
        self.successors = predecessors.inverted(self.visits)
        return 0

    def dump(self):
        """The routes' lengths and visits; the costs of travel and service by visit; the final travel by vehicle."""
        cdef vector[int] lengths, visits
        cdef int vehicle
        for vehicle in range(self.vehicles):
            lengths.push_back(self.routes[vehicle].size())
            visits.insert(visits.end(), self.routes[vehicle].begin(), self.routes[vehicle].end())
        return lengths, visits, self.travel, self.service, self.final_travel

    def load(
        self, vector[uint32_t] lengths, vector[uint32_t] visits,
        vector[float] travels, vector[float] services, vector[float] final_travels,
    ):
        cdef vector[uint8_t] is_taken = vector[uint8_t](self.visits)
        cdef size_t at = 0, vehicle
        cdef float time
        if (
            not lengths.size() == final_travels.size() == self.routes.size()
            or not travels.size() == services.size() == self.projection.size()
        ):
            raise MalformedError("a solution of another plan")
        self.travel, self.service, self.final_travel = travels, services, final_travels
        for time in travels:
            services.push_back(0 if time < 0 else time)
        services.insert(services.end(), final_travels.begin(), final_travels.end())
        for time in services:
            if not 0 <= time < INFINITY:
                raise MalformedError("an impossible cost")
        for vehicle in range(self.routes.size()):
            self.routes[vehicle].clear()
            while self.routes[vehicle].size() < lengths[vehicle]:
                if at == visits.size() or visits[at] >= is_taken.size() or is_taken[visits[at]]:
                    raise MalformedError("a solution with a step twice, or one that does not exist")
                is_taken[visits[at]] = True
                self.routes[vehicle].push_back(visits[at])
                at += 1
        if not self.schedule():
            raise MalformedError("a solution in which steps wait for each other")

    cdef int remove(self, int vehicle, vector[int]& requests) except -1:
        cdef size_t kept = 0
        cdef int visit, request
        cdef bint stays
        for visit in self.routes[vehicle]:
            stays = True
            for request in requests:
                stays &= self.request_of[visit] != request
            self.routes[vehicle][kept] = visit
            kept += stays
        self.routes[vehicle].resize(kept)
        return 0

    cdef inline int following(self, int visit) noexcept:
        if self.owner[visit] == NONE or <size_t>self.position[visit] + 1 == self.routes[self.owner[visit]].size():
            return NONE
        return self.routes[self.owner[visit]][self.position[visit] + 1]

    cdef inline int release(self, int visit) except -1:
        self.unscheduled[visit] -= 1
        if not self.unscheduled[visit]:
            self.stack.push_back(visit)
        return 0

    cdef int schedule(self) except -1:
        """Order and time the visits, and return whether they can all run.

        The order stays with a vehicle while it can.
        """
        cdef int vehicle, visit, i
        cdef double end
        self.unscheduled, self.cost = self.predecessor_count, 0
        self.owner.assign(self.visits, NONE)
        self.position.resize(self.visits)
        self.ready.assign(self.visits, 0)
        self.finish.assign(self.vehicles, 0)
        self.free_at.assign(self.vehicles, 0)
        self.order.clear()
        for vehicle in range(self.vehicles):
            for i in range(<int>self.routes[vehicle].size()):
                visit = self.routes[vehicle][i]
                self.owner[visit], self.position[visit] = vehicle, i
                self.unscheduled[visit] += i > 0
        for visit in reversed(range(self.visits)):
            if not self.unscheduled[visit]:
                self.stack.push_back(visit)
        while not self.stack.empty():
            visit = self.stack.back()
            self.stack.pop_back()
            self.order.push_back(visit)
            vehicle, end = self.owner[visit], self.ready[visit]
            if vehicle != NONE:
                end = max(end, self.free_at[vehicle] + self.travel[visit]) + self.service[visit]
                self.finish[vehicle] = max(self.finish[vehicle], end)
                if self.travel[visit] > -INFINITY:
                    self.free_at[vehicle] = max(self.free_at[vehicle], end)
                self.cost += max(self.travel[visit], 0) + self.service[visit]
            for i in range(self.successors.size(visit)):
                self.ready[self.successors.at(visit)[i]] = max(self.ready[self.successors.at(visit)[i]], end)
                self.release(self.successors.at(visit)[i])
            if self.following(visit) != NONE:
                self.release(self.following(visit))
        for vehicle in range(self.vehicles):
            self.finish[vehicle] = max(self.finish[vehicle], self.free_at[vehicle] + self.final_travel[vehicle])
            self.cost += self.final_travel[vehicle]
        self.work += 14 * self.visits + 4 * self.successors.items.size()
        return self.order.size() == <size_t>self.visits

    cdef int bound_positions(self, int vehicle) except -1:
        """After `schedule`. A visit goes after all of the route that it waits for, and before all that wait for it."""
        cdef int visit, i, other, step
        self.earliest.assign(self.visits, 0)
        self.latest.assign(self.visits, self.routes[vehicle].size())
        for visit in self.order:
            if self.owner[visit] == vehicle:
                self.earliest[visit] = self.position[visit] + 1
            for i in range(self.successors.size(visit) + 1):
                other = self.successors.at(visit)[i] if i < self.successors.size(visit) else self.following(visit)
                if other != NONE:
                    self.earliest[other] = max(self.earliest[other], self.earliest[visit])
        for step in reversed(range(<int>self.order.size())):
            visit = self.order[step]
            if self.owner[visit] == vehicle:
                self.latest[visit] = self.position[visit]
            for i in range(self.successors.size(visit) + 1):
                other = self.successors.at(visit)[i] if i < self.successors.size(visit) else self.following(visit)
                if other != NONE:
                    self.latest[visit] = min(self.latest[visit], self.latest[other])
        self.work += 12 * self.visits + 4 * self.successors.items.size()
        return 0

    cdef double score_of(self, double cost, vector[double]& finish) noexcept:
        """The last vehicle's end would hide every gain of the others, so a high power's mean stands in for it."""
        cdef double last = 1e-30, total = 0, end, share
        for end in finish:
            last = max(last, end)
        for end in finish:
            share = (end / last) * (end / last)
            share *= share
            total += share * share * share
        last *= (total / self.vehicles) ** (1.0 / 12) * self.vehicles
        if not self.time_share:
            return cost + SECONDARY_WEIGHT * last
        return self.time_share * last + ((1 - self.time_share) * self.vehicles + SECONDARY_WEIGHT) * cost

    cdef inline double score(self) noexcept:
        return self.score_of(self.cost, self.finish)

    @property
    def value(self):
        """Of the objective itself."""
        return self.time_share * max(self.finish) + (1 - self.time_share) * self.cost

    @property
    def size(self):
        return self.requests.count()

    def linearize(self, LabelSets label_sets):
        """The actors and projections of the visits, in an order in which they can run."""
        cdef vector[uint32_t] projections
        cdef int visit
        if not self.schedule() or <int>NONE in list(self.owner):
            raise MalformedError("a solution with a step that nobody takes")
        for visit in self.order:
            label_sets.projected.projections.write(self.projection[visit], projections)
        return [self.owner[visit] for visit in self.order], projections
