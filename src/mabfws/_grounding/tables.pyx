# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# cython: auto_pickle=False, binding=False
"""Tables of objects' numbers, and the joins between them. No Python object is made for a ground action, or
for a fact that nobody looks at.

A *pattern* says how to make one row from another: an entry from 0 is a column, and `~n` is the object numbered `n`.
A *column* is an `array("i")` with an entry for each row.
"""

cimport cython
from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memchr, memcmp, memcpy
from libcpp.string cimport string
from libcpp.vector cimport vector

from array import array

cdef extern from *:
    void prefetch "__builtin_prefetch"(const void*) noexcept nogil

cdef enum:
    NONE = -1
    AHEAD = 16  # rows: a look-up in a large table mostly waits for memory, so several are begun at once
    LARGE = 1 << 13  # facts

cdef object ONE_ENTRY = array("i", [0])

include "parts/columns.pxi"
include "parts/rows.pxi"
include "parts/facts.pxi"
include "parts/grid.pxi"
include "parts/joins.pxi"
