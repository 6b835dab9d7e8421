# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# cython: auto_pickle=False, binding=False
"""The search kernel. It works on packed words, without the GIL, and makes no Python object for a state.

The parts are included in one module so that the compiler can inline across them. `kernel.pyi` is its typed interface.

A *state* is a row of 64-bit words: the facts that this agent can see (see `_grounding/task.py`), then one word for the
id of its *context*, which is the other agents' tokens. *Work* is counted in units of roughly a nanosecond, so that time
can be shared out without a clock.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcmp, memcpy, memset
from libcpp.deque cimport deque
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

ctypedef uint64_t word

include "bits.pxi"
include "table.pxi"
include "task.pxi"
include "relaxation.pxi"
include "graph.pxi"
include "tokens.pxi"
include "novelty.pxi"
include "evaluator.pxi"
include "open_list.pxi"
include "lane.pxi"
include "link.pxi"
include "reachability.pxi"
include "joint_plan.pxi"
include "check.pxi"
