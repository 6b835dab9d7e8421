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


cdef inline int64_t time_apart(const Vehicle* vehicle, const Visit* seed, const Node* node) noexcept nogil:
    """From the seed's windows to the times at which that visit can begin in its route."""
    cdef int64_t begins = node.head.leaves - service_of(vehicle, node.visit)
    return max(0, seed.windows.opens - node.tail.latest, begins - seed.windows.closes)


cdef int64_t time_of(Solution solution, const Visit* seed) noexcept nogil:
    """When it ends, if it is served; or else some time at which it might."""
    cdef Random* random = &solution.insertion.random
    cdef const Request* request = &solution.problem.requests[seed.request]
    cdef int number = solution.route_of[seed.request]
    cdef int64_t end = 0
    cdef size_t i
    for i in range(solution.routes[number].nodes.size() if number >= 0 else 0):
        if solution.routes[number].nodes[i].visit == seed:
            return solution.routes[number].nodes[i].head.leaves
    for i in range(solution.routes.size()):
        end = max(end, end_of(&solution.routes[i]))
    end = max(request.visits.windows.opens, min(end, deadline_of(request)))
    return end - <int64_t>(chance(random) * (end - request.visits.windows.opens))


cdef inline int64_t deadline_of(const Request* request) noexcept nogil:
    cdef int64_t deadline = request.visits.windows.closes
    cdef int i
    for i in range(request.count):
        if request.visits[i].due < FOREVER:
            deadline = min(deadline, request.visits[i].due)
    return deadline


cdef pair[int64_t, int] nearest_in_time(
    Solution solution, const Route* route, const Visit* seed, int64_t time
) noexcept nogil:
    """How far its nearest visit is, and its position. Many may share a place, so ties fall at random.

    Unless the time is NONE, it counts too. A route that could not serve the seed comes after those that could.
    """
    cdef Random* random = &solution.insertion.random
    cdef const Node* node
    cdef int position, nearest = 1, ties = 0
    cdef int64_t way, least = NEVER
    for position in range(1, <int>route.nodes.size() - 1):
        node = &route.nodes[position]
        if node.visit == seed:
            return pair[int64_t, int](-1, position)
        way = travel_time(route.vehicle, seed.place, node.head.place)
        way += max(node.head.leaves - time, time - node.head.leaves) // 2 if time != NONE else 0
        if way <= least:
            ties = ties + 1 if way == least else 1
            least, nearest = way, nearest if below(random, ties) else position
    if not solution.problem.requests[seed.request].kinds[route.vehicle.kind]:
        least = FOREVER
    return pair[int64_t, int](256 * min(least, FOREVER) + below(random, 256), nearest)


cdef pair[int64_t, int] nearest_visit(const Route* route, const Visit* seed, bint counts_time) noexcept nogil:
    """How far it is, and its position."""
    cdef const Node* node
    cdef int position, nearest = 1
    cdef int64_t way, least = NEVER
    for position in range(1, <int>route.nodes.size() - 1):
        node = &route.nodes[position]
        way = -1 if node.visit == seed else travel_time(route.vehicle, seed.place, node.head.place)
        way += time_apart(route.vehicle, seed, node) // 2 if counts_time else 0
        if way < least:
            least, nearest = way, position
    return pair[int64_t, int](least, nearest)


cdef void nearest_routes(Solution solution, const Visit* seed, int most, vector[Anchor]& anchors) noexcept nogil:
    """Of those that are used and not locked, each with its nearest visit. Every other time, nearness in time counts."""
    cdef vector[pair[int64_t, pair[int, int]]] found
    cdef const Route* route
    cdef pair[int64_t, int] nearest
    cdef int number
    cdef int64_t time = NONE
    cdef bint counts_time = below(&solution.insertion.random, 2)
    for number in range(<int>solution.routes.size()):
        route = &solution.routes[number]
        if solution.is_locked[number] or is_empty(route):
            continue
        if route.vehicle.is_timed:
            time = time_of(solution, seed) if counts_time and time == NONE else time
            nearest = nearest_in_time(solution, route, seed, time)
        else:
            nearest = nearest_visit(route, seed, counts_time)
        solution.insertion.work += route.nodes.size() // 2
        found.push_back(pair[int64_t, pair[int, int]](nearest.first, pair[int, int](number, nearest.second)))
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
        return deadline_of(request)
    if order == TIGHTEST_FIRST:
        return deadline_of(request) - first.windows.opens
    if order == HEAVIEST_FIRST:
        return -max(request.loads[0], request.loads[problem.dimensions]) if problem.dimensions else 0
    if request.count > 1:
        return -travel_time(vehicle, first.place, first[request.count - 1].place)
    if vehicle.is_timed and first.place == NOWHERE:
        return -service_of(able_vehicle(problem, first, 0), first)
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
