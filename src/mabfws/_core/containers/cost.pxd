# Exact costs, in the units of `_costs.py`.

cdef extern from *:
    """
    typedef unsigned __int128 __attribute__((aligned(8))) cost_t;
    static const cost_t MAX_COST = ((cost_t)1 << 127) - 1;
    """
    ctypedef unsigned long long cost_t
    const cost_t MAX_COST


cdef int refuse_cost() except -1 nogil  # inline code would look the error's name up in the module that calls it


cdef inline int add_cost(cost_t* total, cost_t more) except -1 nogil:
    if more >= MAX_COST - total[0]:
        refuse_cost()
    total[0] += more
    return 0


cdef inline uint32_t cost_rank(cost_t cost) noexcept nogil:
    """Never lower for a higher cost. It is for breaking ties, so it need not tell close costs apart."""
    cdef float rough = <float><word>(cost >> 64) * 18446744073709551616.0 + <float><word>cost
    cdef uint32_t bits
    memcpy(&bits, &rough, 4)
    return bits
