# The unit of temperature: about what a small change to the routes costs.

cdef enum:
    NEIGHBOURHOOD = 50  # visits
    SAMPLES = 64


cdef double temperature_scale(Problem problem) noexcept:
    cdef const Vehicle* vehicle
    cdef const Visit* visit
    cdef int sample, visits = problem.visits.size(), vehicles = problem.vehicles.size() - problem.may_leave_out
    cdef double travel = 0, charges = 0, weights = 0
    for sample in range(visits):
        weights += problem.visits[sample].per_tick
    for sample in range(SAMPLES if visits and vehicles else 0):
        vehicle, visit = &problem.vehicles[sample % vehicles], &problem.visits[sample * visits // SAMPLES]
        if vehicle.is_timed:
            travel += timed_scale(problem, able_vehicle(problem, visit, sample), visit, weights / vehicles) / SAMPLES
        else:
            travel += cost_to_edge(problem, vehicle, visit.place) / SAMPLES
        travel += cost_of_kind(problem, vehicle, visit) / SAMPLES
        charges += vehicle.charge / SAMPLES
    return travel or charges / 4


cdef double cost_to_edge(Problem problem, const Vehicle* vehicle, int place) noexcept:
    """Of that place's neighbourhood."""
    cdef vector[double] costs
    cdef size_t i
    for i in range(problem.visits.size()):
        if not vehicle.legs.has_gaps or leg(vehicle.legs, SECONDS, place, problem.visits[i].place) != NO_WAY:
            costs.push_back(travel_cost(vehicle, place, problem.visits[i].place))
    return at_edge(costs)


cdef double at_edge(vector[double]& amounts) noexcept:
    cdef size_t rank = min(<size_t>NEIGHBOURHOOD, amounts.size() // 2)
    if amounts.empty():
        return 0
    nth_element(amounts.begin(), amounts.begin() + rank, amounts.end())
    return amounts[rank]


cdef const Vehicle* able_vehicle(Problem problem, const Visit* visit, int first) noexcept nogil:
    """The first from that one on that can make the visit, or any."""
    cdef const Vehicle* vehicle = problem.vehicles.const_data()
    cdef size_t i, count = problem.vehicles.size() - problem.may_leave_out
    for i in range(count):
        vehicle = &problem.vehicles[(first + i) % count]
        if problem.requests[visit.request].kinds[vehicle.kind]:
            break
    return vehicle


cdef double timed_scale(Problem problem, const Vehicle* vehicle, const Visit* visit, double weights) noexcept:
    """What a leg to a nearby other place costs, with the delay from it. `weights` is a route's cost for each tick."""
    cdef vector[double] costs
    cdef double per_tick = vehicle.per_finish + weights / 8 + visit.per_tick_late
    cdef int64_t ticks
    cdef size_t i
    for i in range(problem.visits.size()):
        ticks = travel_time(vehicle, visit.place, problem.visits[i].place)
        if 0 < ticks < vehicle.pace * NO_WAY:
            costs.push_back(travel_cost(vehicle, visit.place, problem.visits[i].place) + per_tick * ticks)
    return (at_edge(costs) + per_tick * service_of(vehicle, visit)) / 4 or visit.if_late / 8


cdef double cost_of_kind(Problem problem, const Vehicle* vehicle, const Visit* visit) noexcept:
    """A part of what the choice of a vehicle changes in the cost of its request."""
    cdef const Request* request = &problem.requests[visit.request]
    cdef double least = INFINITY, most = -INFINITY
    cdef int kind
    for kind in range(problem.kind_count - problem.may_leave_out if request.costs else 0):
        if request.kinds[kind]:
            least, most = min(least, request.costs[kind]), max(most, request.costs[kind])
    return vehicle.per_request * (most - least) / 8 if most > least else 0
