"""Routes that are read from a ground task: their costs, inserting goals into a plan, and improving one.

Agents see a plan as the public projections of its steps. All of it holds the GIL. `Route` and `LocalSearch` write the
routes and costs in the `Solution` that they share.
"""

cimport cython
from libc.math cimport INFINITY, log
from libc.stdint cimport int64_t, uint8_t, uint32_t
from libcpp.algorithm cimport find, sort
from libcpp.deque cimport deque
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from mabfws._core.containers cimport (
    ANY_OUTCOME, GREATER, LESS, NONE, RATIO_WORDS, Entry, Lists, Ratio, Table, append_bytes, as_bytes, cost_rank,
    cost_t, count_bits, drop, first_facts, has, is_valid_ratio, lowest_bit, memcpy, mix, outcome_of, packed, put,
    sum_of, word, words_for,
)
from mabfws._core.task cimport (
    COMPARISON_AXIOM, CONSTANT, NOT_AXIOM, VALUE, Change, Comparison, Expression, NumericActions, ParetoFront,
    Relaxation, Task, touches,
)

from mabfws._errors import MalformedError

include "from_task/public_projections.pxi"
include "from_task/projected_actions.pxi"
include "from_task/vehicles.pxi"
include "from_task/shortest_paths.pxi"
include "from_task/label_sets.pxi"
include "from_task/goal_relevance.pxi"
include "from_task/goal_inserter.pxi"
include "from_task/solution.pxi"
include "from_task/route.pxi"
include "from_task/local_search.pxi"
