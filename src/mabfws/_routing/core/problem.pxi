# The vehicles and requests of `problem.py`, packed. Afterwards prices change, and requests may get their visits.

cdef int64_t FOREVER = 1LL << 50
cdef int64_t NEVER = 1LL << 60

cdef enum:
    MAX_VISITS = 3  # of a request
    PRIORITY_SHIFT = 24  # a penalty is the priority above these bits, and the tasks in them


cdef struct Windows:
    int64_t opens, closes  # the first, and the last
    int count
    const int64_t* ends  # of each, if there are several


cdef struct Visit:
    Windows windows
    int64_t setup, service
    int place, request
    const int64_t* services  # by kind, or NULL
    const int64_t* change
    int64_t due  # FOREVER if being late is free
    double per_tick_late, if_late, per_tick


cdef struct Request:
    const Visit* visits
    int count
    const int64_t* loads  # what it adds to the load before each visit, and after the last
    const uint8_t* kinds
    const double* costs  # by kind, or NULL
    int64_t penalty
    bint is_servable


cdef struct Break:
    Windows windows
    int64_t service
    const int64_t* max_load


cdef struct Vehicle:
    const Legs* legs
    Measure priced_by
    const uint32_t* seconds  # this and the next are short cuts to its tables, or NULL
    const uint32_t* priced  # only if nothing else is
    int64_t places
    double charge, per_second, per_metre, per_request, per_finish
    double finish_factor, per_horizon  # its end costs finish_factor * (end * per_horizon) ** power
    int power
    int64_t pace, max_seconds, max_metres
    int max_tasks, kind, dimensions, break_count
    bint has_limits, counts_metres, leaves_out
    bint is_timed  # whether its times cost something
    const int64_t* capacity
    const Break* breaks
    Visit start, end


@cython.final
cdef class Problem:
    cdef list networks
    cdef int dimensions, kind_count
    cdef bint has_goods_aboard, has_time_costs, may_leave_out
    cdef vector[Vehicle] vehicles
    cdef vector[Request] requests
    cdef vector[Visit] visits
    cdef vector[Break] breaks
    cdef vector[uint8_t] kinds
    cdef vector[double] costs  # empty if no request has any
    cdef vector[vector[int64_t]] rows  # to which the others point

    def __init__(self, networks, vehicles, requests, int dimensions):
        self.networks, self.dimensions = [Network(network) for network in networks], dimensions
        self.kind_count = max([vehicle.kind + 1 for vehicle in vehicles], default=0)
        visits = sum([len(request.visits) or MAX_VISITS for request in requests])
        breaks = sum([len(vehicle.breaks) for vehicle in vehicles])
        self.rows.reserve(3 * visits + len(requests) + 2 * breaks + 3 * len(vehicles))
        self.visits.reserve(visits)
        self.breaks.reserve(breaks)
        self.kinds.reserve(2 * len(requests) * self.kind_count)
        self.costs.reserve(sum([len(request.costs) for request in requests]))
        for vehicle in vehicles:
            self.add_vehicle(vehicle)
        for request in requests:
            self.requests.push_back(self.packed(request, self.requests.size()))

    def add_place(self, rows, point):
        """It gets the next number. `rows` are by network."""
        for network, row in zip(self.networks, rows, strict=True):
            (<Network>network).add_place(row, point)

    def define(self, int request, given):
        """In place of one that has no visits. Nothing may move, as routes point to the others."""
        if self.requests[self.checked(request)].count or not given.visits or len(given.costs) or any(given.aboard):
            raise ValueError("a request that cannot come late")
        self.requests[request] = self.packed(given, request)

    cdef const int64_t* row(self, numbers) except? NULL:
        self.rows.push_back(<vector[int64_t]>numbers)
        return self.rows.back().data()

    cdef const int64_t* amount(self, numbers) except? NULL:
        if len(numbers) != self.dimensions:
            raise ValueError("an amount with other dimensions")
        return self.row(numbers)

    cdef Windows windows(self, given) except *:
        given = given or [(0, FOREVER)]
        cdef const int64_t* ends = self.row([end for window in given for end in window]) if len(given) > 1 else NULL
        return Windows(given[0][0], given[len(given) - 1][1], len(given), ends)

    cdef int place(self, int place) except -1:
        for network in self.networks:
            if not 0 <= place < (<Network>network).legs.places:
                raise ValueError("a place that does not exist")
        return place

    cdef int add_vehicle(self, given) except -1:
        cdef Vehicle vehicle
        cdef Network network = self.networks[given.network]
        cdef Windows shift = self.windows([given.shift])
        if network.legs.has_gaps:
            shift.closes = min(given.shift[1], given.shift[0] + given.pace * NO_WAY - 1)
        vehicle.legs, vehicle.priced_by = &network.legs, COSTS if network.legs.has_costs else SECONDS
        vehicle.seconds, vehicle.places = network.legs.table[<int>SECONDS], network.legs.places
        vehicle.priced = NULL
        vehicle.charge = vehicle.per_second = vehicle.per_metre = vehicle.per_request = 0
        vehicle.per_finish = vehicle.finish_factor = vehicle.per_horizon = 0
        vehicle.power, vehicle.is_timed, vehicle.leaves_out = 1, False, given.leaves_out
        vehicle.kind, vehicle.pace, vehicle.dimensions = given.kind, given.pace, self.dimensions
        vehicle.max_tasks = min(given.max_tasks, 1 << 30)
        vehicle.max_seconds, vehicle.max_metres = given.max_seconds, given.max_metres
        vehicle.capacity = self.amount(given.capacity)
        vehicle.breaks, vehicle.break_count = self.breaks.data() + self.breaks.size(), len(given.breaks)
        for each in given.breaks:
            self.breaks.push_back(Break(self.windows(each.windows), each.service, NULL))
            if each.max_load is not None:
                self.breaks.back().max_load = self.amount(each.max_load)
        vehicle.counts_metres = vehicle.max_metres < FOREVER
        vehicle.has_limits = vehicle.counts_metres or vehicle.max_seconds < FOREVER or vehicle.break_count
        cdef const int64_t* nothing = self.amount([0] * self.dimensions)
        vehicle.start = Visit(shift, 0, 0, self.place(given.start), NONE, NULL, nothing, FOREVER, 0, 0, 0)
        vehicle.end = vehicle.start
        vehicle.end.place = self.place(given.end)
        self.vehicles.push_back(vehicle)
        self.may_leave_out = vehicle.leaves_out
        return 0

    cdef Request packed(self, given, int number) except *:
        cdef Request request
        if len(given.visits) > MAX_VISITS or len(given.kinds) != self.kind_count:
            raise ValueError("a request with too many visits, or for other vehicles")
        request.visits, request.count = self.visits.data() + self.visits.size(), len(given.visits)
        request.kinds = self.kinds.data() + self.kinds.size()
        for is_able in given.kinds:
            self.kinds.push_back(bool(is_able and request.count))
        request.costs = NULL
        if len(given.costs):
            request.costs = self.costs.data() + self.costs.size()
            for cost in self.by_kind(given.costs):
                self.costs.push_back(cost)
        request.is_servable = request.count and any(given.kinds)
        request.penalty = (given.priority << PRIORITY_SHIFT) + given.tasks
        self.has_goods_aboard = self.has_goods_aboard or any(given.aboard)
        load = list(given.aboard)
        loads = list(load)
        for each in given.visits:
            self.add_visit(each, number)
            load = [a + b for a, b in zip(load, each.change, strict=True)]
            loads += load
        request.loads = self.row(loads)
        return request

    cdef int add_visit(self, given, int request) except -1:
        cdef Visit visit = Visit(
            self.windows(given.windows), given.setup, given.service, self.place(given.place), request,
            NULL, self.amount(given.change), FOREVER, given.per_tick_late, given.if_late, given.per_tick,
        )
        if len(given.services):
            visit.services = self.row(self.by_kind(given.services))
        if visit.per_tick_late or visit.if_late:
            visit.due = min(given.due, FOREVER)
        self.has_time_costs = self.has_time_costs or visit.due < FOREVER or visit.per_tick != 0
        self.visits.push_back(visit)
        return 0

    cdef object by_kind(self, numbers):
        if len(numbers) != self.kind_count:
            raise ValueError("services or costs for other vehicles")
        return numbers

    cdef int checked(self, int request) except -1:
        if not 0 <= request < <int>self.requests.size():
            raise IndexError("a request that does not exist")
        return request

    def travel(self, int vehicle, int origin, int target):
        """The leg's seconds in the vehicle's network, its metres, and what it is priced by."""
        cdef Vehicle* own = &self.vehicles.at(vehicle)
        origin, target = self.place(origin), self.place(target)
        return tuple([leg(own.legs, measure, origin, target) for measure in (SECONDS, METRES, own.priced_by)])
