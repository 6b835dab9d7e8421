# What an owner's cost would change by, for each bundle of its menu that it gives with each of its partner's.

@cython.final
cdef class Table:
    """A row for each bundle given. Entry 0 is no trade."""

    cdef Menu menu
    cdef Solution solution
    cdef Problem problem
    cdef Insertion insertion
    cdef vector[vector[int]] takes  # each in the order of insertion
    cdef vector[Route] apart  # by column: the bundle on a vehicle of its own, if that is feasible
    cdef vector[Route] base  # the menu's routes, without the row's bundle
    cdef vector[Route] trial  # with the column's, where it `is_changed`
    cdef vector[uint8_t] is_changed
    cdef size_t next_row
    cdef double cost_before, charges_before
    cdef readonly vector[double] prices  # infinite if infeasible
    cdef readonly vector[double] charges  # the part of each price that is from using vehicles

    def __init__(self, Menu menu, takes):
        cdef size_t i
        cdef int order
        self.menu, self.solution, self.takes = menu, menu.solution, takes
        self.problem, self.insertion = self.solution.problem, self.solution.insertion
        order = 1 + below(&self.insertion.random, 3)
        for i in range(self.takes.size()):
            for request in self.takes[i]:
                if self.solution.route_of[self.problem.checked(request)] != NONE:
                    raise ValueError("a request that is held already")
            arrange(self.problem, &self.insertion.random, self.takes[i], order, False)
        self.base.resize(menu.numbers.size())
        self.trial.resize(menu.numbers.size())
        self.is_changed.resize(menu.numbers.size())
        self.give(0)
        self.cost_before, self.charges_before = self.cost(), self.charged()

    def price(self, int64_t work):
        """Go on for about this much work. Return whether it is whole."""
        cdef int64_t until = self.insertion.work + work
        cdef size_t column
        cdef bint is_feasible
        cdef double price
        self.insertion.blink, self.insertion.is_thorough = 0, self.solution.is_small()
        with nogil:
            while self.apart.size() < self.takes.size() and self.insertion.work < until:
                self.route_apart()
            while self.next_row < self.menu.offered.size() and self.insertion.work < until:
                is_feasible = self.give(self.next_row)
                for column in range(self.takes.size()):
                    price = self.cost() - self.cost_before if is_feasible and self.take(column) else INFINITY
                    self.prices.push_back(price)
                    self.charges.push_back(self.charged() - self.charges_before)
                self.next_row += 1
        return self.next_row == self.menu.offered.size()

    def carry_out(self, size_t row, size_t column):
        cdef size_t i
        self.insertion.blink, self.insertion.is_thorough = 0, self.solution.is_small()
        if row >= self.next_row or column >= self.apart.size() or not (self.give(row) and self.take(column)):
            raise ValueError("an entry that is not feasible")
        for request in self.menu.offered[row]:
            self.solution.route_of[request] = NONE
        for i in range(self.base.size()):
            self.solution.routes[self.menu.numbers[i]] = self.route(i)[0]
            self.solution.note_route(self.menu.numbers[i])

    cdef inline Route* route(self, size_t i) noexcept nogil:
        return &self.trial[i] if self.is_changed[i] else &self.base[i]

    cdef double cost(self) noexcept nogil:
        cdef double cost = 0
        cdef size_t i
        for i in range(self.base.size()):
            cost += self.route(i).cost
        return cost

    cdef double charged(self) noexcept nogil:
        cdef double charges = 0
        cdef size_t i
        for i in range(self.base.size()):
            charges += 0 if is_empty(self.route(i)) else self.route(i).vehicle.charge
        return charges

    cdef bint give(self, size_t row) noexcept nogil:
        cdef size_t i
        cdef bint is_feasible = True
        for i in range(self.base.size()):
            self.base[i], self.is_changed[i] = self.solution.routes[self.menu.numbers[i]], False
            take_out(self.problem, &self.base[i], self.menu.offered[row])
            self.insertion.count_update(&self.base[i])
            is_feasible = is_feasible and self.base[i].is_feasible
        return is_feasible

    cdef bint take(self, size_t column) noexcept nogil:
        """One by one, each where it costs least; or all on a vehicle of their own, if that is cheaper."""
        cdef int i, idle = NONE
        cdef const Route* apart = &self.apart[column]
        for i in range(<int>self.base.size() if apart.is_feasible else 0):
            if is_empty(&self.base[i]) and self.base[i].vehicle.kind == apart.vehicle.kind:
                idle = i
        if self.insert_all(self.takes[column], INFINITY if idle == NONE else apart.cost):
            return True
        if idle != NONE:
            self.is_changed.assign(self.base.size(), False)
            self.trial[idle], self.is_changed[idle] = apart[0], True
            hand_to(self.problem, &self.trial[idle], self.base[idle].vehicle)
        return idle != NONE

    cdef bint insert_all(self, vector[int]& requests, double limit) noexcept nogil:
        cdef const Request* request
        cdef int i, best, number
        self.is_changed.assign(self.base.size(), False)
        for number in requests:
            request, best, self.insertion.least = &self.problem.requests[number], NONE, limit
            for i in range(<int>self.base.size()):
                if self.insertion.improves(self.route(i), request, True):
                    best = i
            if best == NONE:
                return False
            limit -= self.insertion.least
            if not self.is_changed[best]:
                self.trial[best], self.is_changed[best] = self.base[best], True
            self.insertion.insert(&self.trial[best], request, self.insertion.best)
        return True

    cdef void route_apart(self) noexcept nogil:
        """The giver has worked on the order of a large bundle's visits, so a fair price takes some search too."""
        cdef vector[int]* bundle = &self.takes[self.apart.size()]
        cdef Route* route
        cdef Route before
        cdef vector[int] removed, waiting, waited
        cdef int i
        self.apart.resize(self.apart.size() + 1)
        route = &self.apart.back()
        route.is_feasible = False
        if bundle.size() < 2 or self.base.empty():
            return
        if self.base.back().vehicle.is_timed and not is_empty(&self.solution.routes[self.menu.numbers.back()]):
            return
        empty_route(self.problem, route, self.base.back().vehicle)
        for request in bundle[0]:
            if not self.insertion.insert_into(route, request, INFINITY):
                waiting.push_back(request)
        for i in range(2 * (<int>bundle.size() - 2)):
            if waiting.size() > 1 + bundle.size() // 4 or is_empty(route):
                break
            before, waited = route[0], waiting
            removed.swap(waiting)
            waiting.clear()
            add_any_string(&self.insertion.random, route, MAX_STRING, removed)
            take_out(self.problem, route, removed)
            shuffle(&self.insertion.random, removed)
            for request in removed:
                if not (route.is_feasible and self.insertion.insert_into(route, request, INFINITY)):
                    waiting.push_back(request)
            if waiting.size() > waited.size() or (waiting.size() == waited.size() and route.cost > before.cost):
                route[0], waiting = before, waited
        route.is_feasible = waiting.empty()
