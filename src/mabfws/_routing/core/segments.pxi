# The start of a route up to a visit, and its rest from a visit on. Either grows by a visit, and two merge, in constant
# time, however many windows their visits have: waiting costs nothing, so the earliest and the latest time say all.

cdef struct Head:
    int place
    int64_t leaves  # at the earliest; NEVER if a window is missed


cdef struct Tail:
    int place
    int64_t latest  # arrival from the same place, which spares the setup; negative if none will do
    int64_t latest_from_elsewhere


cdef inline int64_t earliest_begin(const Windows* windows, int64_t arrival) noexcept nogil:
    if arrival > windows.closes:
        return NEVER
    if arrival <= windows.opens or windows.count == 1:
        return max(arrival, windows.opens)
    cdef const int64_t* window = windows.ends
    while window[1] < arrival:
        window += 2
    return max(arrival, window[0])


cdef inline int64_t latest_begin(const Windows* windows, int64_t limit) noexcept nogil:
    if limit < windows.opens:
        return -1
    if limit >= windows.closes or windows.count == 1:
        return min(limit, windows.closes)
    cdef const int64_t* window = windows.ends + 2 * (windows.count - 1)
    while window[0] > limit:
        window -= 2
    return min(limit, window[1])


cdef inline int64_t travel_time(const Vehicle* vehicle, int origin, int target) noexcept nogil:
    if vehicle.seconds:
        return vehicle.pace * vehicle.seconds[origin * vehicle.places + target]
    return vehicle.pace * leg(vehicle.legs, SECONDS, origin, target)


cdef inline double travel_cost(const Vehicle* vehicle, int origin, int target) noexcept nogil:
    if vehicle.priced:
        return vehicle.per_second * vehicle.priced[origin * vehicle.places + target]
    cdef double cost = vehicle.per_second * leg(vehicle.legs, vehicle.priced_by, origin, target)
    return cost + vehicle.per_metre * leg(vehicle.legs, METRES, origin, target) if vehicle.per_metre else cost


cdef inline int64_t service_of(const Vehicle* vehicle, const Visit* visit) noexcept nogil:
    return visit.services[vehicle.kind] if visit.services else visit.service


cdef inline double request_cost(const Vehicle* vehicle, const Request* request) noexcept nogil:
    return vehicle.per_request * request.costs[vehicle.kind] if request.costs else 0


cdef inline int64_t served(const Vehicle* vehicle, const Visit* visit, int origin, int64_t arrival) noexcept nogil:
    """When the vehicle can leave."""
    cdef int64_t begins = earliest_begin(&visit.windows, arrival)
    if begins == NEVER:
        return NEVER
    return begins + service_of(vehicle, visit) + (visit.setup if origin != visit.place else 0)


cdef inline Head extended(const Vehicle* vehicle, Head head, const Visit* visit) noexcept nogil:
    cdef int64_t arrival = head.leaves + travel_time(vehicle, head.place, visit.place)
    return Head(visit.place, served(vehicle, visit, head.place, arrival))


cdef inline Tail preceded(const Vehicle* vehicle, const Visit* visit, Tail tail) noexcept nogil:
    cdef int64_t limit = latest_from(visit.place, tail) - travel_time(vehicle, visit.place, tail.place)
    limit -= service_of(vehicle, visit)
    return Tail(visit.place, latest_begin(&visit.windows, limit), latest_begin(&visit.windows, limit - visit.setup))


cdef inline int64_t latest_from(int origin, Tail tail) noexcept nogil:
    return tail.latest if origin == tail.place else tail.latest_from_elsewhere


cdef inline bint merges(const Vehicle* vehicle, Head head, Tail tail) noexcept nogil:
    return head.leaves + travel_time(vehicle, head.place, tail.place) <= latest_from(head.place, tail)


cdef inline bint fits(const int64_t* load, const int64_t* more, const int64_t* capacity, int dimensions) noexcept nogil:
    cdef int i
    for i in range(dimensions):
        if load[i] + more[i] > capacity[i]:
            return False
    return True
