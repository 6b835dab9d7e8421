"""Best-first search, and the heuristics that rank its states. It needs no messages but states.

`BestFirstSearch.step` releases the GIL, and takes it again only to call a black box or to raise an error.
"""

cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport int64_t, uint32_t
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from mabfws._core.containers cimport (
    NONE, Entry, Lists, NoveltyTable, Table, cost_t, drop, entry_for, first_facts, has, list_facts, memcpy, memset,
    mix, node_of, put, word, words_for,
)
from mabfws._core.task cimport Relaxation, RelaxedPlanningGraph, SuccessorGenerator, Task
from mabfws._search.states cimport INFINITE, StateExchange, StateRegistry
from mabfws._search.reachability cimport DeadEndCheck

# A new heuristic is one file and one line here.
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

include "best_first/goal_order.pxi"
include "best_first/open_list.pxi"
include "best_first/best_first_search.pxi"
