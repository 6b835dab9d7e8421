"""The timeline search: best-first over sequences of steps, each of which gets its time as it is added.

A step begins as early as the earlier steps that it conflicts with allow, so a later one in the sequence may well come
first in time. All that it needs of those is in *stamps*: for each variable, from when it may be read, changed or added
to. Times are whole millionths, and values are in the units of `_costs.py`. `docs/time.md` has the design.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libcpp.algorithm cimport reverse, sort
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from mabfws._core.containers cimport (
    NONE, Lists, NoveltyTable, Ratio, Table, append_bytes, as_bytes, cost_t, drop, has, int128, ints, is_valid_ratio,
    list_facts, memcpy, mix, negative, product_of, put, units_of, word,
)
from mabfws._core.task cimport CONSTANT, NEVER, Relaxation, Task
from mabfws._search.states cimport Token, Tokens

from mabfws._errors import MalformedError

include "timeline/timed_task.pxi"
include "timeline/rules.pxi"
include "timeline/timelines.pxi"
include "timeline/timeline_codec.pxi"
include "timeline/timed_relaxation.pxi"
include "timeline/timeline_search.pxi"
