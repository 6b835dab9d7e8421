"""Orders the users of shared resources so as to lower the makespan: a flexible job shop with any precedences.

The search releases the GIL, and counts its work in about nanoseconds.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint32_t, uint64_t
from libcpp.random cimport mt19937_64 as Random
from libcpp.vector cimport vector

include "sequencing/random.pxi"
include "sequencing/shop.pxi"
include "sequencing/schedule.pxi"
include "sequencing/neighbourhood.pxi"
include "sequencing/tabu_search.pxi"
