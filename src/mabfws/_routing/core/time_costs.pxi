# What a route's times cost, and what it adds to that if the vehicle arrives later at one of its nodes.

cdef inline double finish_cost(const Vehicle* vehicle, int64_t end) noexcept nogil:
    cdef double share = end * vehicle.per_horizon
    cdef int power = vehicle.power
    while power > 1:
        share, power = share * share, power // 2
    return vehicle.finish_factor * share


cdef inline int64_t begin_of(const Vehicle* vehicle, const Visit* visit, int origin, int64_t leaves) noexcept nogil:
    return leaves - service_of(vehicle, visit) - (visit.setup if origin != visit.place else 0)


cdef inline double visit_cost(const Visit* visit, int64_t begins, int64_t leaves) noexcept nogil:
    if begins <= visit.due:
        return visit.per_tick * leaves
    return visit.per_tick * leaves + visit.if_late + visit.per_tick_late * (begins - visit.due)


cdef inline double time_cost(const Vehicle* vehicle, const Visit* visit, int origin, int64_t leaves) noexcept nogil:
    return visit_cost(visit, begin_of(vehicle, visit, origin, leaves), leaves)


cdef inline int64_t steady_until(const Visit* visit, int64_t begins) noexcept nogil:
    """The latest begin before it becomes late, or must wait for its next window."""
    cdef int64_t until = visit.due if begins <= visit.due else FOREVER
    cdef const int64_t* window = visit.windows.ends
    if visit.windows.count == 1:
        return until
    while window[1] < begins:
        window += 2
    return min(until, window[1])


cdef void update_timings(Route* route) noexcept nogil:
    """It adds their cost to the route's, which must be empty or meet its windows."""
    cdef const Vehicle* vehicle = route.vehicle
    cdef const Node* nodes = route.nodes.const_data()
    cdef const Visit* visit
    cdef int i, last = route.nodes.size() - 1
    cdef int64_t begins, waits
    cdef double slope
    route.timings.resize(last + 1)
    cdef Timing* own = &route.timings[last]
    cdef Timing* after
    own[0] = Timing(0, nodes[last].head.leaves, 0, 0, 0, FOREVER)
    own.cost = finish_cost(vehicle, own.arrival) if last > 1 else 0
    route.cost += own.cost
    for i in range(last - 1, 0, -1):
        visit, after, own = nodes[i].visit, own, own - 1
        begins = begin_of(vehicle, visit, nodes[i - 1].head.place, nodes[i].head.leaves)
        own.arrival = nodes[i - 1].head.leaves + travel_time(vehicle, nodes[i - 1].head.place, visit.place)
        own.cost = visit_cost(visit, begins, nodes[i].head.leaves)
        waits, slope = begins - own.arrival, visit.per_tick + (visit.per_tick_late if begins > visit.due else 0)
        own.waiting, own.whole_slope = after.waiting + waits, after.whole_slope + slope
        own.slope = 0 if waits else after.slope + slope
        own.exact_until = waits
        if not (waits and after.waiting and after.slope + slope):
            own.exact_until += min(after.exact_until, steady_until(visit, begins) - begins)
        route.cost += own.cost


cdef inline double least_delay_cost(const Route* route, int position, int64_t delay, int64_t more) noexcept nogil:
    """A lower bound, with so much `more` delay somewhere further on.

    It is convex, so two delays together cost no less than the sum of their bounds.
    """
    cdef const Timing* timing = route.timings.const_data() + position
    cdef const Timing* end = route.timings.const_data() + route.timings.size() - 1
    cdef int64_t passed_on = delay - timing.waiting
    cdef double visits = timing.slope * max(delay, 0) + (timing.whole_slope - timing.slope) * max(passed_on, 0)
    if passed_on + more <= 0:
        return visits
    return visits + finish_cost(route.vehicle, end.arrival + passed_on + more) - end.cost


cdef inline double least_rest_cost(const Route* route, Head head, int position, int64_t more) noexcept nogil:
    """A lower bound on `rest_cost`, unless this head makes the route quicker."""
    cdef const Visit* visit = route.nodes[position].visit
    cdef int64_t arrival = head.leaves + travel_time(route.vehicle, head.place, visit.place)
    return least_delay_cost(route, position, arrival - route.timings[position].arrival - visit.setup, more)


cdef inline double rest_cost(const Route* route, Head head, int position, double limit, int64_t* work) noexcept nogil:
    """What this head, which merges, adds to the costs of time from this node on. At the limit, it may say less."""
    cdef const Vehicle* vehicle = route.vehicle
    cdef const Node* node
    cdef int origin, last = route.nodes.size() - 1
    cdef int64_t delay
    cdef double cost = 0, least
    while position < last:
        node, origin = route.nodes.const_data() + position, head.place
        head = extended(vehicle, head, node.visit)
        cost += time_cost(vehicle, node.visit, origin, head.leaves) - route.timings[position].cost
        delay = head.leaves - node.head.leaves
        position += 1
        work[0] += 1
        if delay >= 0:
            least = cost + least_delay_cost(route, position, delay, 0)
            if least >= limit or delay <= route.timings[position].exact_until:
                return least
    return cost + finish_cost(vehicle, extended(vehicle, head, &vehicle.end).leaves) - route.timings[last].cost
