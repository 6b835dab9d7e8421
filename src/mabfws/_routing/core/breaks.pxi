# Breaks do not fit a segment, as each may fall on any leg. A route that has them is replayed, for each count taken.

cdef int64_t end_with_breaks(const Route* route, int64_t departure, vector[int]* legs) noexcept nogil:
    """When the route can end, or NEVER. Unless NULL, `legs` gets the position of the node before each break."""
    cdef const Vehicle* vehicle = route.vehicle
    cdef int position, before, taken, width = vehicle.break_count + 1, last = route.nodes.size() - 1
    cdef int64_t now, begins, way, leaves
    cdef const Visit* visit
    cdef const Break* pause
    cdef vector[pair[int64_t, int]] labels  # by node and count: when it can leave, and the count at the node before
    labels.assign((last + 1) * width, pair[int64_t, int](NEVER, 0))
    labels[0].first = departure
    for position in range(last):
        visit = route.nodes[position + 1].visit
        for before in range(width):
            now, way = labels[position * width + before].first, 0
            if now != NEVER:
                way = travel_time(vehicle, route.nodes[position].visit.place, visit.place)
            for taken in range(before, width if now != NEVER else 0):
                leaves = served(vehicle, visit, route.nodes[position].visit.place, now + way)
                if leaves < labels[(position + 1) * width + taken].first:
                    labels[(position + 1) * width + taken] = pair[int64_t, int](leaves, before)
                if leaves == NEVER or taken == vehicle.break_count:
                    break
                pause = vehicle.breaks + taken
                begins = earliest_begin(&pause.windows, now)
                if begins == NEVER or not is_light_for(route, position, pause):
                    break
                way -= min(way, begins - now)  # it drives on until the window opens
                now = begins + pause.service
    if legs and labels.back().first != NEVER:
        legs.resize(vehicle.break_count)
        taken = vehicle.break_count
        for position in range(last - 1, -1, -1):
            before = labels[(position + 1) * width + taken].second
            while taken > before:
                taken -= 1
                legs[0][taken] = position
    return labels.back().first


cdef inline bint is_light_for(const Route* route, int position, const Break* pause) noexcept nogil:
    cdef const int64_t* nothing = route.vehicle.start.change
    return not pause.max_load or fits(load_after(route, position), nothing, pause.max_load, route.vehicle.dimensions)


cdef int64_t latest_departure(const Route* route, int64_t step) noexcept nogil:
    """In whole steps from the start of the shift: the latest that lets it end as soon as it can."""
    cdef int64_t opens = route.vehicle.start.windows.opens, end = end_with_breaks(route, opens, NULL)
    cdef int64_t middle, low = 0, high = (end - opens) // step
    while low < high:
        middle = (low + high + 1) // 2
        if end_with_breaks(route, opens + middle * step, NULL) <= end:
            low = middle
        else:
            high = middle - 1
    return opens + low * step
