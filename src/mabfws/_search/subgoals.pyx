"""Assigning subgoals to agents, and achieving them one at a time. All of it holds the GIL.

The classes here work on one agent's `SubgoalQueue`, and are not sealed from each other: `StepReplay` steps the queue's
successor generator and counts its expansions there, and `BlackBoxProbe` sets the limit of a `PrivateSearch`.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t, uint32_t
from libcpp.algorithm cimport sort
from libcpp.map cimport map as ordered_map
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from mabfws._core.containers cimport (
    NONE, Entry, Lists, NoveltyTable, Ratio, Table, cost_t, count_bits, drop, first_facts, has, list_facts, memcmp,
    memcpy, mix, packed, put, word,
)
from mabfws._core.task cimport Arithmetic, ParetoFront, Relaxation, SuccessorGenerator, Task, touches
from mabfws._search.reachability cimport FactUpdates, read_distances, read_facts, write_distances, write_facts
from mabfws._search.states cimport StateRegistry

include "subgoals/action_index.pxi"
include "subgoals/private_search.pxi"
include "subgoals/subgoal_queue.pxi"
include "subgoals/black_box_probe.pxi"
include "subgoals/additive_relaxation.pxi"
include "subgoals/allocation.pxi"
include "subgoals/state_exploration.pxi"
include "subgoals/step_replay.pxi"
