# C's functions, for rows that may be empty. An empty vector's data is a null pointer, which C's own must never get.

cimport libc.string


cdef inline void memcpy(void* to, const void* source, size_t size) noexcept nogil:
    if size:
        libc.string.memcpy(to, source, size)


cdef inline void memset(void* to, int value, size_t size) noexcept nogil:
    if size:
        libc.string.memset(to, value, size)


cdef inline int memcmp(const void* one, const void* other, size_t size) noexcept nogil:
    return libc.string.memcmp(one, other, size) if size else 0
