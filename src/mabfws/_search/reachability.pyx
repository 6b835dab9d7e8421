"""What agents work out together about a batch of states: which are dead ends, and how far the rest are from the goal.

Only `JointReachability.grow` releases the GIL.
"""

cimport cython
from libc.math cimport INFINITY
from libcpp.algorithm cimport sort

from mabfws._core.containers cimport (
    NONE, append_bytes, as_bytes, first_facts, has, lowest_bit, memcpy, memset, node_of, put, words_for,
)
from mabfws._search.states cimport Node, Token

from mabfws._errors import MalformedError

include "reachability/fact_updates.pxi"
include "reachability/joint_relaxed_plan.pxi"
include "reachability/joint_reachability.pxi"
include "reachability/dead_end_check.pxi"
