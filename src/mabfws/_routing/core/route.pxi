# One vehicle's visits, from its start to its end, with the segments on both sides of each.

cdef struct Node:
    const Visit* visit
    Head head  # with this visit
    Tail tail  # with this visit
    double onward  # the cost of the leg to the next


cdef struct Timing:
    double cost  # of this visit's times, or of the route's end
    int64_t arrival
    # The others are of the route from this node on.
    int64_t waiting
    double slope  # for each tick of delay, of the visits before the vehicle first waits
    double whole_slope  # of all
    int64_t exact_until  # the longest delay that costs just what `least_delay_cost` says


cdef cppclass Route:
    const Vehicle* vehicle
    vector[Node] nodes
    vector[int64_t] loads  # for each node: the load after it, and then the most from there on
    vector[Timing] timings  # for each node, if its vehicle `is_timed`
    double cost
    int64_t seconds, metres, service  # the second only if the vehicle counts them
    bint is_feasible


cdef inline bint is_empty(const Route* route) noexcept nogil:
    return route.nodes.size() == 2


cdef inline int64_t end_of(const Route* route) noexcept nogil:
    return route.nodes[0 if is_empty(route) else route.nodes.size() - 1].head.leaves


cdef inline bint is_first_visit(Problem problem, const Visit* visit) noexcept nogil:
    return problem.requests[visit.request].visits == visit


cdef void empty_route(Problem problem, Route* route, const Vehicle* vehicle) noexcept nogil:
    route.vehicle = vehicle
    route.nodes.resize(2)
    update(problem, route)


cdef void update(Problem problem, Route* route) noexcept nogil:
    """After its visits or its vehicle have changed. A vehicle that is not used costs nothing, and takes no break."""
    cdef const Vehicle* vehicle = route.vehicle
    cdef Node* nodes = route.nodes.data()
    cdef int i, origin, target, last = route.nodes.size() - 1
    nodes[0].visit, nodes[last].visit = &vehicle.start, &vehicle.end
    nodes[0].head = Head(vehicle.start.place, vehicle.start.windows.opens)
    nodes[last].tail = Tail(vehicle.end.place, vehicle.end.windows.closes, vehicle.end.windows.closes)
    route.cost, route.seconds, route.metres, route.service = vehicle.charge, 0, 0, 0
    for i in range(last):
        origin, target = nodes[i].visit.place, nodes[i + 1].visit.place
        nodes[i + 1].head = extended(vehicle, nodes[i].head, nodes[i + 1].visit)
        nodes[i].onward = travel_cost(vehicle, origin, target)
        route.cost += nodes[i].onward
        if vehicle.has_limits:
            route.seconds += leg(vehicle.legs, SECONDS, origin, target)
            route.metres += leg(vehicle.legs, METRES, origin, target) if vehicle.counts_metres else 0
            route.service += service_of(vehicle, nodes[i].visit)
    for i in range(last - 1, 0, -1):
        nodes[i].tail = preceded(vehicle, nodes[i].visit, nodes[i + 1].tail)
    for i in range(1, 0 if problem.costs.empty() else last):
        if is_first_visit(problem, nodes[i].visit):
            route.cost += request_cost(vehicle, &problem.requests[nodes[i].visit.request])
    if vehicle.is_timed and (last == 1 or nodes[last].head.leaves != NEVER):
        update_timings(route)
    route.is_feasible = update_loads(problem, route) and nodes[last].head.leaves != NEVER
    if last == 1:
        route.cost, route.is_feasible = 0, True
    elif last - 1 > vehicle.max_tasks or route.seconds > vehicle.max_seconds or route.metres > vehicle.max_metres:
        route.is_feasible = False
    elif vehicle.break_count and route.is_feasible:
        route.is_feasible = end_with_breaks(route, vehicle.start.windows.opens, NULL) != NEVER


cdef bint update_loads(Problem problem, Route* route) noexcept nogil:
    cdef int i, dimension, dimensions = problem.dimensions, count = route.nodes.size()
    cdef int64_t load
    cdef bint is_light = True
    route.loads.resize(2 * count * dimensions)
    cdef int64_t* loads
    for dimension in range(dimensions):
        load, loads = 0, route.loads.data() + dimension
        for i in range(1, count - 1 if problem.has_goods_aboard else 0):
            if is_first_visit(problem, route.nodes[i].visit):
                load += problem.requests[route.nodes[i].visit.request].loads[dimension]
        for i in range(count):
            load += route.nodes[i].visit.change[dimension]
            loads[2 * i * dimensions] = load
        for i in range(count - 1, -1, -1):
            load = max(load, loads[2 * i * dimensions])
            loads[(2 * i + 1) * dimensions] = load
        is_light = is_light and load <= route.vehicle.capacity[dimension]
    return is_light


cdef inline const int64_t* load_after(const Route* route, int position) noexcept nogil:
    return route.loads.const_data() + 2 * position * route.vehicle.dimensions


cdef inline const int64_t* most_load_from(const Route* route, int position) noexcept nogil:
    return load_after(route, position) + route.vehicle.dimensions


cdef void put_in(Problem problem, Route* route, const Request* request, const int* positions) noexcept nogil:
    """Each visit goes behind the node at its position."""
    cdef Node node
    cdef int i
    for i in range(request.count - 1, -1, -1):
        node.visit = request.visits + i
        route.nodes.insert(route.nodes.begin() + positions[i] + 1, node)
    update(problem, route)


cdef bint take_out(Problem problem, Route* route, vector[int]& requests) noexcept nogil:
    """Whether it had any. It may be left infeasible, where the way through a visit was quicker than the direct one."""
    cdef size_t i, kept = 1
    for i in range(1, route.nodes.size()):
        if not contains(requests, route.nodes[i].visit.request):
            route.nodes[kept].visit = route.nodes[i].visit
            kept += 1
    if kept == route.nodes.size():
        return False
    route.nodes.resize(kept)
    update(problem, route)
    return True


cdef bint hand_to(Problem problem, Route* route, const Vehicle* vehicle) noexcept nogil:
    """Whether that vehicle can drive it."""
    cdef size_t i
    route.vehicle = vehicle
    update(problem, route)
    for i in range(1, route.nodes.size() - 1):
        if not problem.requests[route.nodes[i].visit.request].kinds[vehicle.kind]:
            return False
    return route.is_feasible
