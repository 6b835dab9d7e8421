# Choosing related requests: the routes near a place, and strings of visits on them.

cdef struct Anchor:
    int route, position


cdef void nearest_routes(Solution solution, const Visit* seed, int most, vector[Anchor]& anchors) noexcept nogil:
    """Of the routes that are used and not locked, the nearest first, each with its nearest visit."""
    cdef vector[pair[double, pair[int, int]]] found
    cdef const Route* route
    cdef const Visit* visit
    cdef int number, position, nearest
    cdef double least, way
    cdef double weight = P[7] * below(&solution.insertion.random, 2)
    anchors.clear()
    for number in range(<int>solution.routes.size()):
        route = &solution.routes[number]
        if solution.is_locked[number] or is_empty(route):
            continue
        least, nearest = INFINITY, 1
        for position in range(1, <int>route.nodes.size() - 1):
            visit = route.nodes[position].visit
            way = -1 if visit == seed else travel_time(route.vehicle, seed.place, visit.place)
            if weight and way >= 0:
                way += weight * max(0, seed.windows.opens - route.nodes[position].tail.latest, route.nodes[position].head.leaves - visit.service - seed.windows.closes)
            if way < least:
                least, nearest = way, position
        solution.insertion.work += route.nodes.size() // 2
        found.push_back(pair[double, pair[int, int]](least, pair[int, int](number, nearest)))
    sort(found.begin(), found.end())
    for number in range(min(most, <int>found.size())):
        anchors.push_back(Anchor(found[number].second.first, found[number].second.second))


cdef void add_span(const Route* route, int first, int last, vector[int]& requests) noexcept nogil:
    cdef int position
    for position in range(first, last + 1):
        if not contains(requests, route.nodes[position].visit.request):
            requests.push_back(route.nodes[position].visit.request)


cdef void add_string(Random* random, const Route* route, int position, int length, vector[int]& requests) noexcept nogil:
    """The requests of so many visits in a row, among them the one at this position."""
    cdef int visits = route.nodes.size() - 2
    length = min(length, visits)
    cdef int first = max(1, min(position - below(random, length), visits - length + 1))
    add_span(route, first, first + length - 1, requests)


cdef enum Order:
    AT_RANDOM
    BY_DEADLINE
    LONGEST_FIRST
    TIGHTEST_FIRST
    HEAVIEST_FIRST
    ORDERS


cdef void arrange(Problem problem, Random* random, vector[int]& requests, int order, bint by_priority) noexcept nogil:
    """For insertion."""
    cdef vector[pair[pair[int64_t, int64_t], int]] keys
    cdef const Request* request
    cdef const Vehicle* vehicle = problem.vehicles.const_data()
    cdef int64_t key
    cdef size_t i
    shuffle(random, requests)
    if order == AT_RANDOM and not by_priority:
        return
    for i in range(requests.size()):
        request, key = &problem.requests[requests[i]], 0
        if not request.is_servable:
            pass
        elif order == BY_DEADLINE:
            key = request.visits[0].windows.closes
        elif order == LONGEST_FIRST:
            key = -leg(vehicle.legs, SECONDS, request.visits[0].place, request.visits[request.count - 1].place if request.count > 1 else max(vehicle.start.place, vehicle.end.place))
        elif order == TIGHTEST_FIRST:
            key = request.visits[0].windows.closes - request.visits[0].windows.opens
        elif order == HEAVIEST_FIRST and problem.dimensions:
            key = -max(request.loads[0], request.loads[problem.dimensions])
        keys.push_back(pair[pair[int64_t, int64_t], int](pair[int64_t, int64_t](-request.penalty * by_priority, key * 1024 + (i & 1023)), requests[i]))
    sort(keys.begin(), keys.end())
    for i in range(requests.size()):
        requests[i] = keys[i].second
