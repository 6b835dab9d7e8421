"""The routing core: one owner's requests on its vehicles' routes.

It inserts and removes requests, improves routes by ruin and recreate, and prices swaps with another owner. All that
takes long releases the GIL, and counts its work. `LocalSearch`, `Menu` and `Table` write one `Solution`.
"""

cimport cython
from libc.math cimport INFINITY, asin, log, sqrt
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libcpp.algorithm cimport find, nth_element, sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

include "core/random.pxi"
include "core/network.pxi"
include "core/problem.pxi"
include "core/segments.pxi"
include "core/route.pxi"
include "core/breaks.pxi"
include "core/time_costs.pxi"
include "core/insertion.pxi"
include "core/timed_insertion.pxi"
include "core/solution.pxi"
include "core/strings.pxi"
include "core/scale.pxi"
include "core/local_search.pxi"
include "core/menu.pxi"
include "core/table.pxi"
