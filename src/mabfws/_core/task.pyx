"""One agent's ground task in arrays: its actions, their successors and their relaxation.

A *state* is a row of 64-bit words: the facts and values that this agent can see (see `_grounding/task.py`), then one
word for the id of its *context*, which is the other agents' tokens. *Work* is counted in units of roughly a nanosecond,
so that time can be shared out without a clock.
"""

cimport cython
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair

from mabfws._core.containers cimport (
    RATIO_WORDS, Entry, cost_rank, first_facts, floor_of, int_range, ints, inverse, list_facts, memcmp, mix, negative,
    packed, prefetch, product_of, sum_of, undefined_from, units_of, words_for,
)

from mabfws._errors import InputError
from mabfws._exact import fits

include "task/arithmetic.pxi"
include "task/numeric_actions.pxi"
include "task/task.pxi"
include "task/loaded_task.pxi"
include "task/canonical_order.pxi"
include "task/successor_generator.pxi"
include "task/pareto_front.pxi"
include "task/relaxation.pxi"
include "task/relaxed_planning_graph.pxi"
