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
include "base/bytes.pxi"
include "base/bits.pxi"
include "base/cost.pxi"
include "base/ratio.pxi"
include "base/table.pxi"
include "base/open_list.pxi"
include "base/novelty_table.pxi"

# One agent's actions, and their relaxation.
include "task/arithmetic.pxi"
include "task/figures.pxi"
include "task/task.pxi"
include "task/loading.pxi"
include "task/canonical.pxi"
include "task/successors.pxi"
include "task/front.pxi"
include "task/relaxation.pxi"
include "task/graph.pxi"

# Keeping states, choosing who gets them, and packing them.
include "states/tokens.pxi"
include "states/store.pxi"
include "states/router.pxi"
include "states/link.pxi"

# What agents work out together about a batch of states.
include "joint/joint_plan.pxi"
include "joint/closure.pxi"
include "joint/checkpoint.pxi"

# What ranks a state. A new measure is one file and one line here.
include "measures/evaluator.pxi"
include "measures/remaining.pxi"
include "measures/cost_novelty.pxi"
include "measures/distance.pxi"
include "measures/episode.pxi"
include "measures/false_goals.pxi"
include "measures/ff.pxi"
include "measures/novelty.pxi"
include "measures/partial_ff.pxi"
include "measures/relevant.pxi"
include "measures/replanned_relevant.pxi"
include "measures/stale.pxi"
include "measures/unreachable_goals.pxi"
include "measures/waiting.pxi"
include "measures/weighted_goals.pxi"

# Handing out errands, and doing them.
include "errands/repertoire.pxi"
include "errands/walk.pxi"
include "errands/agenda.pxi"
include "errands/inquiry.pxi"
include "errands/survey.pxi"
include "errands/market.pxi"
include "errands/trails.pxi"
include "errands/retracer.pxi"

# Drafts of a plan, which agents see from outside: fitting goals into one, and making one better.
include "drafts/sides.pxi"
include "drafts/outlook.pxi"
include "drafts/units.pxi"
include "drafts/roads.pxi"
include "drafts/ways.pxi"
include "drafts/relevance.pxi"
include "drafts/fitter.pxi"
include "drafts/rota.pxi"
include "drafts/chain.pxi"
include "drafts/trader.pxi"

# The searches that need no messages but states.
include "lanes/best_first.pxi"
