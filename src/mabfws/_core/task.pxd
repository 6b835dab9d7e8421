cimport cython
from libc.stdint cimport int64_t, uint8_t
from libcpp.vector cimport vector

from mabfws._core.containers cimport (
    GREATER, LESS, NONE, Lists, Ratio, Table, cost_t, drop, has, memcpy, outcome_of, put, ratio_at, word,
)

include "task/arithmetic.pxd"
include "task/numeric_actions.pxd"
include "task/task.pxd"
include "task/successor_generator.pxd"
include "task/pareto_front.pxd"
include "task/relaxation.pxd"
include "task/relaxed_planning_graph.pxd"
