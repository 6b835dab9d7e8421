# Insertion where times cost something. Bounds in constant time rule out most positions; the others are replayed.

cdef void place_in_time(Insertion insertion, int index, int position, Head head, double cost) noexcept nogil:
    """As `Insertion.place`. The `cost` includes what the times up to `head` have added."""
    cdef const Route* route = insertion.route
    cdef const Vehicle* vehicle = route.vehicle
    cdef const Node* nodes = route.nodes.const_data()
    cdef const Visit* visit = insertion.request.visits + index
    cdef int origin, dimensions = vehicle.dimensions, last = route.nodes.size() - 2, first = position
    cdef const int64_t* load_before = insertion.request.loads + index * dimensions
    cdef bint is_last = index + 1 == insertion.request.count, is_thorough = insertion.is_thorough
    cdef const Node* following
    cdef double least
    cdef int64_t later_services = services_from(vehicle, insertion.request, index + 1)
    while head.leaves <= visit.windows.closes:
        if not fits(load_after(route, position), load_before, vehicle.capacity, dimensions):
            break
        following = nodes + position + 1
        if following.tail.latest >= visit.windows.opens or (is_thorough and not is_last):
            try_in_time(insertion, index, position, head, cost, later_services)
        if position == last:
            break
        position += 1
        if index == 0:
            cost += nodes[position - 1].onward - following.onward
            head = following.head
            least = cost + following.onward + least_own_cost(insertion.request, 0, head.leaves)
        else:
            if not (is_thorough or merges(vehicle, head, following.tail)):
                break
            origin, head = head.place, extended(vehicle, head, following.visit)
            cost += travel_cost(vehicle, origin, head.place) - following.onward
            cost += time_cost(vehicle, following.visit, origin, head.leaves) - route.timings[position].cost
            least = least_delay_cost(route, position + 1, head.leaves - following.head.leaves, 0)
            least += cost + following.onward
            if is_last and not is_thorough and least < insertion.least:
                if insertion.least_detour.empty():
                    find_timed_detours(insertion, insertion.positions[0])
                least += insertion.least_detour[position]
        if least >= insertion.least and not is_thorough:
            break
    insertion.work += 2 + 2 * (position - first)


cdef inline void try_in_time(
    Insertion insertion, int index, int position, Head head, double cost, int64_t later_services
) noexcept nogil:
    cdef const Route* route = insertion.route
    cdef const Vehicle* vehicle = route.vehicle
    cdef const Visit* visit = insertion.request.visits + index
    cdef Tail tail = route.nodes[position + 1].tail
    cdef Head with_visit = extended(vehicle, head, visit)
    cdef bint is_last = index + 1 == insertion.request.count
    if with_visit.leaves == NEVER:
        return
    cost += travel_cost(vehicle, head.place, visit.place) + time_cost(vehicle, visit, head.place, with_visit.leaves)
    cdef double whole = cost + travel_cost(vehicle, visit.place, tail.place), least
    if not insertion.is_thorough:
        least = whole + least_rest_cost(route, with_visit, position + 1, later_services)
        if least + least_own_cost(insertion.request, index + 1, with_visit.leaves) >= insertion.least:
            return
    insertion.positions[index] = position
    if not is_last:
        if insertion.is_thorough or may_merge(vehicle, with_visit, tail):
            place_in_time(insertion, index + 1, position, with_visit, cost)
    elif merges(vehicle, with_visit, tail):
        whole += rest_cost(route, with_visit, position + 1, insertion.least - whole, &insertion.work)
        if whole < insertion.least:
            insertion.consider(position, whole)


cdef inline int64_t services_from(const Vehicle* vehicle, const Request* request, int index) noexcept nogil:
    cdef int64_t services = 0
    cdef int i
    for i in range(index, request.count):
        services += service_of(vehicle, request.visits + i)
    return services


cdef inline double least_cost_anywhere(const Route* route, const Request* request) noexcept nogil:
    """Its services put off the route's end, unless the vehicle has time to spare."""
    cdef const Timing* end = route.timings.const_data() + route.timings.size() - 1
    cdef int64_t delay = services_from(route.vehicle, request, 0) - route.timings[1].waiting
    return finish_cost(route.vehicle, end.arrival + delay) - end.cost if delay > 0 else 0


cdef inline double least_own_cost(const Request* request, int index, int64_t now) noexcept nogil:
    """Of the times of its visits from this one on, if none begins before now."""
    cdef double cost = 0
    cdef int i
    for i in range(index, request.count):
        now = max(now, request.visits[i].windows.opens)
        cost += visit_cost(request.visits + i, now, now)
    return cost


cdef void find_timed_detours(Insertion insertion, int first) noexcept nogil:
    """The last visit's own waiting is no part of its detour, as it may take up the delay from the earlier visits."""
    cdef const Route* route = insertion.route
    cdef const Vehicle* vehicle = route.vehicle
    cdef const Node* nodes = route.nodes.const_data()
    cdef const Visit* visit = insertion.request.visits + insertion.request.count - 1
    cdef int position, last = route.nodes.size() - 2
    cdef int64_t arrival, begins, service = service_of(vehicle, visit)
    cdef double least = INFINITY, detour
    cdef Head head
    insertion.least_detour.resize(last + 1)
    for position in range(last, first, -1):
        head = nodes[position].head
        arrival = head.leaves + travel_time(vehicle, head.place, visit.place)
        if nodes[position + 1].tail.latest >= visit.windows.opens and arrival <= visit.windows.closes:
            begins = max(arrival, visit.windows.opens)
            detour = travel_cost(vehicle, head.place, visit.place) - nodes[position].onward
            detour += travel_cost(vehicle, visit.place, nodes[position + 1].head.place)
            detour += visit_cost(visit, begins, begins + service)
            if detour < least:
                head = Head(visit.place, arrival + service)
                least = min(least, detour + least_rest_cost(route, head, position + 1, 0))
        insertion.least_detour[position] = least
    insertion.work += last - first
