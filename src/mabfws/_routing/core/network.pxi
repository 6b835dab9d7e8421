# The time, length and cost of the leg between any two places. They need be neither symmetric nor shortest.

cdef enum:
    NONE = -1
    NOWHERE = 0
    MAX_TABULATED = 2500  # places; between more, each leg is worked out when it is needed

cdef int64_t NO_WAY = 0xFFFFFFFFLL

cdef enum Measure:
    SECONDS
    METRES
    COSTS


cdef struct Legs:
    int places
    const uint32_t* table[3]  # by measure, or NULL
    const uint32_t* given[3]
    int given_size
    const int* rows
    const double* points
    double radius, seconds_per_metre
    bint has_costs, has_gaps  # the second if some leg is NO_WAY


cdef inline int64_t leg(const Legs* legs, Measure measure, int origin, int target) noexcept nogil:
    if legs.table[<int>measure]:
        return legs.table[<int>measure][origin * legs.places + target]
    return untabulated_leg(legs, measure, origin, target)


cdef int64_t untabulated_leg(const Legs* legs, Measure measure, int origin, int target) noexcept nogil:
    if origin == NOWHERE or target == NOWHERE:
        return 0
    if legs.given[<int>measure] and legs.rows[origin] != NONE and legs.rows[target] != NONE:
        return legs.given[<int>measure][<int64_t>legs.rows[origin] * legs.given_size + legs.rows[target]]
    cdef const double* a = legs.points + 3 * origin
    cdef const double* b = legs.points + 3 * target
    cdef double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2]
    cdef int64_t metres = <int64_t>(2 * legs.radius * asin(min(sqrt(x * x + y * y + z * z) / 2, 1.0)) + 0.5)
    return metres if measure == METRES else <int64_t>min(metres * legs.seconds_per_metre + 0.5, 4294967295.0)


@cython.final
cdef class Network:
    cdef Legs legs
    cdef vector[int] rows
    cdef vector[double] points
    cdef vector[vector[uint32_t]] tables
    cdef object given  # owns the matrices

    def __init__(self, given):
        cdef const uint32_t[::1] cells
        cdef int measure
        self.given, self.rows, self.points = given, given.rows, [each for point in given.points for each in point]
        self.legs.places, self.legs.given_size = self.rows.size(), given.size
        self.legs.rows, self.legs.points = self.rows.data(), self.points.data()
        self.legs.radius, self.legs.seconds_per_metre = given.radius, given.seconds_per_metre
        self.legs.has_costs = given.costs is not None
        self.tables.resize(3)
        for measure, (matrix, is_needed) in enumerate(
            [(given.seconds, True), (given.metres, given.needs_metres), (given.costs, self.legs.has_costs)]
        ):
            if matrix is not None:
                if len(matrix) != given.size**2 or max(given.rows) >= given.size:
                    raise ValueError("a place lies outside its matrix")
                cells = matrix
                self.legs.given[measure] = &cells[0]
            if is_needed and self.legs.places <= MAX_TABULATED and not given.grows:
                self.tabulate(<Measure>measure)
        cdef const uint32_t* seconds = self.legs.given[<int>SECONDS]
        cdef int64_t cell
        for cell in range(given.size**2 if seconds else 0):
            self.legs.has_gaps |= seconds[cell] == NO_WAY

    cdef int add_place(self, int row, point) except -1:
        if not self.given.grows or not NONE <= row < self.legs.given_size or len(point) != 3:
            raise ValueError("a place that the network cannot take")
        self.rows.push_back(row)
        for each in point:
            self.points.push_back(each)
        self.legs.places, self.legs.rows, self.legs.points = self.rows.size(), self.rows.data(), self.points.data()
        return 0

    cdef int tabulate(self, Measure measure) except -1:
        cdef int origin, target, places = self.legs.places
        self.tables[measure].resize(places * places)
        cdef uint32_t* table = self.tables[measure].data()
        with nogil:
            for origin in range(places):
                for target in range(places):
                    table[origin * places + target] = untabulated_leg(&self.legs, measure, origin, target)
        self.legs.table[<int>measure] = table
        return 0
