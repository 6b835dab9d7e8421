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
