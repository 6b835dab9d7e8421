# Making a solution better: a vehicle reorders its own route, and swaps requests with another.

cdef enum:
    MAX_REMOVED_VISITS = 6  # neighbouring visits taken out together
    MAX_CHOICES = 11  # of what to give, and of what to take, in one list of offers


@cython.final
cdef class LocalSearch:
    """A change is kept unless it worsens the score by over a random *threshold*, whose mean is the `temperature`."""

    cdef Solution solution
    cdef LabelSets label_sets
    cdef Route route
    cdef int vehicle
    cdef public double temperature
    cdef readonly bytes can_serve  # a bit for each request that this vehicle has the actions for
    cdef readonly int64_t tried, changes

    def __init__(self, Solution solution, LabelSets label_sets, int vehicle, word seed):
        cdef vector[word] can_serve = vector[word](words_for(solution.requests.count()))
        cdef int request, visit
        self.solution, self.label_sets, self.vehicle = solution, label_sets, vehicle
        self.route = Route(solution, label_sets, vehicle, seed)
        for request in range(solution.requests.count()):
            put(can_serve.data(), request)
        for visit in range(solution.visits):
            if not label_sets.can_perform(solution.projection[visit]):
                drop(can_serve.data(), solution.request_of[visit])
        self.can_serve = (<char*>can_serve.data())[:8 * can_serve.size()] if can_serve.size() else b""

    cdef inline int64_t total_work(self) noexcept:
        return self.solution.work + self.label_sets.work()

    @property
    def work(self):
        return self.total_work()

    @property
    def score(self):
        return self.solution.score()

    def draw_threshold(self):
        return -self.temperature * log(1 - self.route.random())

    cdef int add_neighbours(self, int holder, int length, vector[int]& requests) except -1:
        """Add the requests of some neighbouring visits of a route, each at a random position in the list."""
        cdef int size = self.solution.routes[holder].size(), first = self.route.random_below(size + length - 1) - length + 1, i, request
        for i in range(max(first, 0), min(first + length, size)):
            request = self.solution.request_of[self.solution.routes[holder][i]]
            if find(requests.begin(), requests.end(), request) == requests.end():
                requests.insert(requests.begin() + self.route.random_below(requests.size() + 1), request)
        return 0

    def reorder(self, int64_t budget):
        """Remove a few own requests and insert them again, over and over."""
        cdef int64_t until = self.total_work() + budget
        cdef vector[int] before, requests
        cdef double score = self.solution.score(), blink
        cdef int rounds = 2 * self.solution.routes[self.vehicle].size(), removal
        self.label_sets.trim()
        while rounds and self.total_work() < until:
            before, rounds = self.solution.routes[self.vehicle], rounds - 1
            requests.clear()
            for removal in range(1 + self.route.random_below(2)):
                self.add_neighbours(self.vehicle, 1 + self.route.random_below(MAX_REMOVED_VISITS), requests)
            # The cheapest position need not be the one that keeps others waiting least.
            blink = 0.4 if self.solution.time_share and self.route.random_below(2) else 0.02
            self.solution.remove(self.vehicle, requests)
            self.tried += 1
            if self.route.insert(requests, blink) and self.solution.schedule() and self.solution.score() <= score + self.draw_threshold():
                self.changes += self.solution.score() != score
                score = self.solution.score()
            else:
                self.solution.routes[self.vehicle] = before
        self.route.evaluate()
        self.solution.schedule()

    def can_swap_with(self, int partner, bytes can_serve):
        """Whether one of the two has a visit that occupies it, and that the other could take."""
        cdef int holder, visit, request
        for holder in (self.vehicle, partner):
            for visit in self.solution.routes[holder] if len(can_serve) == len(self.can_serve) else ():
                request = self.solution.request_of[visit]
                if self.solution.travel[visit] > -INFINITY and can_serve[request // 8] & self.can_serve[request // 8] & 1 << request % 8:
                    return True
        return False

    cdef list choices(self, int holder, bytes can_serve):
        """Nothing, and some small sets of a route's requests that both vehicles can serve."""
        cdef vector[int] requests
        cdef int request, attempt
        found = {(): None}
        for attempt in range(3 * <int>self.solution.routes[holder].size()):
            requests.clear()
            self.add_neighbours(holder, 1 + self.route.random_below(3), requests)
            both = [
                request for request in requests if can_serve[request // 8] & self.can_serve[request // 8] & 1 << request % 8
            ]
            found[tuple(sorted(both))] = None
            if len(found) == MAX_CHOICES:
                break
        return list(found)

    cdef double try_swap(self, int other, vector[int] gives, vector[int] takes) except? -1:
        """Make a swap, leaving what this vehicle gives in no route. Return its route's new cost."""
        self.tried += 1
        self.solution.remove(self.vehicle, gives)
        self.solution.remove(other, takes)
        return self.route.cost if self.route.insert(takes, 0) else INFINITY

    cdef double cost_of_swap(self, int other, vector[int] gives, vector[int] takes) except? -1:
        """`try_swap`, but it puts both routes back, and the times of their visits. The solution is not scheduled."""
        cdef vector[int] own = self.solution.routes[self.vehicle], theirs = self.solution.routes[other]
        cdef vector[float] travel = self.solution.travel, service = self.solution.service, final_travel = self.solution.final_travel
        cdef double cost = self.try_swap(other, gives, takes)
        self.solution.routes[self.vehicle], self.solution.routes[other] = own, theirs
        self.solution.travel.swap(travel)
        self.solution.service.swap(service)
        self.solution.final_travel.swap(final_travel)
        return cost

    def offers(self, int partner, bytes can_serve, int64_t budget):
        """Swaps that this vehicle could make: what it gives, what it takes, and how much more that costs it."""
        cdef int64_t until = self.total_work() + budget
        cdef double before, after
        if len(can_serve) != len(self.can_serve):
            raise MalformedError("a list of other requests")
        self.route.evaluate()
        before, offers, takable = self.route.cost, [], self.choices(partner, can_serve)
        swaps = [(gives, takes) for gives in self.choices(self.vehicle, can_serve) for takes in takable][1:]
        while swaps and self.total_work() < until:
            gives, takes = swaps.pop(self.route.random_below(len(swaps)))
            after = self.cost_of_swap(partner, gives, takes)
            if after < INFINITY:
                offers.append((gives, takes, after - before))
        self.solution.schedule()
        return sorted(offers)

    cdef int require_held(self, requests, int holder) except -1:
        for request in requests:
            if request >= self.solution.requests.count() or self.solution.owner[self.solution.requests.at(request)[0]] != holder:
                raise MalformedError("a swap of steps that the agent does not have")
        if len(set(requests)) < len(requests):
            raise MalformedError("a swap with a step twice")
        return 0

    def answer(self, int asker, offers, double threshold):
        """Make this vehicle's half of the best offer, unless that is worse by over `threshold`. Return its number."""
        cdef vector[double] finish = self.solution.finish, changed
        cdef double cost = self.solution.cost, least = self.solution.score() + threshold, before, more, score
        for gives, takes, _ in offers:
            self.require_held(gives, asker)
            self.require_held(takes, self.vehicle)
        self.label_sets.trim()
        self.route.evaluate()
        before, best = self.route.cost, None
        for number, (gives, takes, extra_cost) in enumerate(offers):
            changed = finish
            changed[asker] = max(changed[asker] + extra_cost, 0)
            for taken in ((), gives):  # the first is quick, and a lower bound
                more = self.cost_of_swap(asker, takes, taken) - before
                changed[self.vehicle] = max(finish[self.vehicle] + more, 0)
                score = self.solution.score_of(cost + extra_cost + more, changed) if more < INFINITY else INFINITY
                if least <= score < INFINITY:
                    break
            if score < least:
                least, best = score, number
        if best is not None:
            self.try_swap(asker, offers[best][1], offers[best][0])
        return best

    def conclude(self, takes):
        """The asker's half, on the solution that came with the answer. Return whether all can then run."""
        self.require_held(takes, NONE)
        self.changes += 1
        return self.route.insert(takes, 0) and self.solution.schedule()
