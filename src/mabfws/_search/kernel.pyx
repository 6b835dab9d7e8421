# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# cython: auto_pickle=False, binding=False
"""The search kernel. It works on packed words, without the GIL, and makes no Python object for a state.

Each folder is a part, and uses only those above it here. They are included in one module so that the compiler can
inline across them; `kernel.pyi` is its typed interface. A class changes its own fields only.

A *state* is a row of 64-bit words: the facts and values that this agent can see (see `_grounding/task.py`), then one
word for the id of its *context*, which is the other agents' tokens. *Work* is counted in units of roughly a nanosecond, so that time
can be shared out without a clock.
"""

cimport cython
from cpython.ref cimport PyObject
from cython.operator cimport dereference
from libc.math cimport INFINITY, log
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free, realloc
from libcpp.algorithm cimport find, sort
from libcpp.deque cimport deque
from libcpp.map cimport map as ordered_map
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from array import array

from mabfws._errors import InputError, MalformedError
from mabfws._exact import fits

ctypedef uint64_t word

# Containers, which know nothing of planning.
include "containers/bytes.pxi"
include "containers/bits.pxi"
include "containers/cost.pxi"
include "containers/ratio.pxi"
include "containers/table.pxi"
include "containers/open_list.pxi"
include "containers/novelty_table.pxi"

# One agent's actions, and their relaxation.
include "task/arithmetic.pxi"
include "task/numeric_actions.pxi"
include "task/task.pxi"
include "task/loaded_task.pxi"
include "task/canonical_order.pxi"
include "task/successor_generator.pxi"
include "task/pareto_front.pxi"
include "task/relaxation.pxi"
include "task/relaxed_planning_graph.pxi"

# Keeping states, choosing who gets them, and packing them.
include "states/tokens.pxi"
include "states/state_registry.pxi"
include "states/state_exchange.pxi"
include "states/state_codec.pxi"

# What agents work out together about a batch of states.
include "reachability/joint_relaxed_plan.pxi"
include "reachability/joint_reachability.pxi"
include "reachability/dead_end_check.pxi"

# What ranks a state. A new heuristic is one file and one line here.
include "heuristics/evaluator.pxi"
include "heuristics/relevant_fact_count.pxi"
include "heuristics/cost_novelty.pxi"
include "heuristics/distance.pxi"
include "heuristics/episode.pxi"
include "heuristics/false_goals.pxi"
include "heuristics/ff.pxi"
include "heuristics/novelty.pxi"
include "heuristics/partial_ff.pxi"
include "heuristics/relevant.pxi"
include "heuristics/replanned_relevant.pxi"
include "heuristics/not_novel.pxi"
include "heuristics/unreachable_goals.pxi"
include "heuristics/pending_agents_hash.pxi"
include "heuristics/weighted_goals.pxi"

# Assigning subgoals, and achieving them.
include "subgoals/action_index.pxi"
include "subgoals/private_search.pxi"
include "subgoals/subgoal_queue.pxi"
include "subgoals/black_box_probe.pxi"
include "subgoals/additive_relaxation.pxi"
include "subgoals/allocation.pxi"
include "subgoals/state_exploration.pxi"
include "subgoals/step_replay.pxi"

# Plans as routes of public projections: inserting goals into one, and making one better.
include "routing/public_projections.pxi"
include "routing/projected_actions.pxi"
include "routing/vehicles.pxi"
include "routing/shortest_paths.pxi"
include "routing/label_sets.pxi"
include "routing/goal_relevance.pxi"
include "routing/goal_inserter.pxi"
include "routing/solution.pxi"
include "routing/route.pxi"
include "routing/local_search.pxi"

# The searches that need no messages but states.
include "searches/best_first_search.pxi"
