"""Keeping a search's states, choosing which peers get them, and packing them.

Packing and unpacking release the GIL, but take it again to seal a private state that has no token yet.
"""

cimport cython
from cython.operator cimport dereference
from libcpp.algorithm cimport sort

from mabfws._core.containers cimport (
    MAX_COST, append_bytes, as_bytes, cost_rank, count_bits, entry_for, has, is_valid_ratio, mix,
)
from mabfws._core.task cimport SuccessorGenerator

from mabfws._errors import MalformedError

include "states/tokens.pxi"
include "states/state_registry.pxi"
include "states/state_exchange.pxi"
include "states/state_codec.pxi"
