"""Rows of bits, lists, hash tables and exact numbers. Only the novelty table knows anything of planning."""

cimport cython
from libc.stdlib cimport calloc, free, realloc
from libcpp.algorithm cimport sort

from array import array

from mabfws._errors import InputError

include "containers/bits.pxi"
include "containers/cost.pxi"
include "containers/table.pxi"
include "containers/novelty_table.pxi"

cdef extern from *:
    """
    #ifdef __GLIBC__
    #include <malloc.h>
    static void keep_freed(int bytes) { mallopt(M_MMAP_THRESHOLD, bytes / 4); mallopt(M_TRIM_THRESHOLD, bytes); }
    #else
    static void keep_freed(int) {}
    #endif
    """
    void keep_freed(int) noexcept


def keep_freed_memory():
    """For a process that lives for one job: start-up makes and drops many arrays, and fresh pages are slow to get."""
    keep_freed(1 << 25)
