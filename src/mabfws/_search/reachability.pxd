cimport cython
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t
from libcpp.deque cimport deque
from libcpp.map cimport map as ordered_map
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from mabfws._core.containers cimport Entry, word
from mabfws._core.task cimport Relaxation, Task
from mabfws._search.states cimport StateRegistry, Tokens

include "reachability/fact_updates.pxd"
include "reachability/joint_relaxed_plan.pxd"
include "reachability/joint_reachability.pxd"
include "reachability/dead_end_check.pxd"
