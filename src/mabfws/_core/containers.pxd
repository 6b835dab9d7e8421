cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libcpp.pair cimport pair
from libcpp.vector cimport vector

ctypedef uint64_t word

include "containers/bytes.pxd"
include "containers/bits.pxd"
include "containers/cost.pxd"
include "containers/ratio.pxd"
include "containers/table.pxd"
include "containers/entry.pxd"
include "containers/novelty_table.pxd"
