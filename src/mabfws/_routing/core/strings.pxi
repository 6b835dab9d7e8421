# Choosing related requests: the routes near a visit, strings of visits on them, and an order in which to insert them.

cdef struct Anchor:
    int route, position


cdef enum Order:
    AT_RANDOM
    BY_DEADLINE
    LONGEST_FIRST
    TIGHTEST_FIRST
    HEAVIEST_FIRST
    ORDERS


cdef inline const Visit* any_visit(Random* random, const Request* request) noexcept nogil:
    return request.visits + below(random, request.count)


cdef inline int64_t time_apart(const Visit* seed, const Node* node) noexcept nogil:
    """From the seed's windows to the times at which that visit can begin in its route."""
    return max(0, seed.windows.opens - node.tail.latest, node.head.leaves - node.visit.service - seed.windows.closes)


cdef void nearest_routes(Solution solution, const Visit* seed, int most, vector[Anchor]& anchors) noexcept nogil:
    """Of those that are used and not locked, each with its nearest visit. Every other time, nearness in time counts."""
    cdef vector[pair[int64_t, pair[int, int]]] found
    cdef const Route* route
    cdef const Node* node
    cdef int number, position, nearest
    cdef int64_t least, way
    cdef bint counts_time = below(&solution.insertion.random, 2)
    for number in range(<int>solution.routes.size()):
        route = &solution.routes[number]
        if solution.is_locked[number] or is_empty(route):
            continue
        least, nearest = NEVER, 1
        for position in range(1, <int>route.nodes.size() - 1):
            node = &route.nodes[position]
            way = -1 if node.visit == seed else travel_time(route.vehicle, seed.place, node.head.place)
            way += time_apart(seed, node) // 2 if counts_time else 0
            if way < least:
                least, nearest = way, position
        solution.insertion.work += route.nodes.size() // 2
        found.push_back(pair[int64_t, pair[int, int]](least, pair[int, int](number, nearest)))
    sort(found.begin(), found.end())
    anchors.clear()
    for number in range(min(most, <int>found.size())):
        anchors.push_back(Anchor(found[number].second.first, found[number].second.second))


cdef void add_span(const Route* route, int first, int last, vector[int]& requests) noexcept nogil:
    cdef int position
    for position in range(first, last + 1):
        if not contains(requests, route.nodes[position].visit.request):
            requests.push_back(route.nodes[position].visit.request)


cdef void add_string(Random* random, const Route* route, int at, int length, vector[int]& requests) noexcept nogil:
    """The requests of so many visits in a row, among them the one at this position."""
    cdef int visits = route.nodes.size() - 2
    length = min(length, visits)
    cdef int first = max(1, min(at - below(random, length), visits - length + 1))
    add_span(route, first, first + length - 1, requests)


cdef void add_any_string(Random* random, const Route* route, int longest, vector[int]& requests) noexcept nogil:
    cdef int position = 1 + below(random, route.nodes.size() - 2)
    add_string(random, route, position, 1 + below(random, longest), requests)


cdef int64_t rank_of(Problem problem, const Request* request, int order) noexcept nogil:
    if not request.is_servable or order == AT_RANDOM:
        return 0
    cdef const Visit* first = request.visits
    cdef const Vehicle* vehicle = problem.vehicles.const_data()
    if order == BY_DEADLINE:
        return first.windows.closes
    if order == TIGHTEST_FIRST:
        return first.windows.closes - first.windows.opens
    if order == HEAVIEST_FIRST:
        return -max(request.loads[0], request.loads[problem.dimensions]) if problem.dimensions else 0
    if request.count > 1:
        return -travel_time(vehicle, first.place, first[request.count - 1].place)
    return -travel_time(vehicle, first.place, max(vehicle.start.place, vehicle.end.place))


cdef void arrange(Problem problem, Random* random, vector[int]& requests, int order, bint by_priority) noexcept nogil:
    """Ties fall at random."""
    cdef vector[pair[pair[int64_t, int64_t], pair[int, int]]] keys
    cdef const Request* request
    cdef size_t i
    shuffle(random, requests)
    if order == AT_RANDOM and not by_priority:
        return
    keys.resize(requests.size())
    for i in range(requests.size()):
        request = &problem.requests[requests[i]]
        keys[i].first = pair[int64_t, int64_t](-request.penalty * by_priority, rank_of(problem, request, order))
        keys[i].second = pair[int, int](i, requests[i])
    sort(keys.begin(), keys.end())
    for i in range(requests.size()):
        requests[i] = keys[i].second.second
