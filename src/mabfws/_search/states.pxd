cimport cython
from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t
from libcpp.map cimport map as ordered_map
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from mabfws._core.containers cimport NONE, Entry, NoveltyTable, Table, add_cost, cost_t, memcpy, node_of, packed, word
from mabfws._core.task cimport Task

include "states/tokens.pxd"
include "states/state_registry.pxd"
include "states/state_exchange.pxd"
