cdef int refuse_cost() except -1 nogil:
    raise InputError("a path costs more than 10^20, which is the limit; give the costs in a larger unit")
