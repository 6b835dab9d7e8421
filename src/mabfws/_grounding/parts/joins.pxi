# A join, as nested loops over indexes.

@cython.final
cdef class Matches:
    """The rows of a table that fit an atom. Those that it has *taken in* take part in joins."""

    cdef Rows table
    cdef vector[vector[uint8_t]] allowed  # by column and object
    cdef vector[int] same  # by column: the first that has the same variable
    cdef vector[int] found
    cdef int read
    cdef readonly int taken

    def __init__(self, Rows table, list allowed, vector[int] same):
        """`allowed` are the objects that each column may have."""
        cdef int number
        self.table, self.same = table, same
        for names in allowed:
            self.allowed.push_back(vector[uint8_t]())
            for name in names:
                number = table.names.number(name)
                if <size_t>number >= self.allowed.back().size():
                    self.allowed.back().resize(number + 1)
                self.allowed.back()[number] = True

    def scan(self):
        """Return how many rows wait to be taken in."""
        cdef const int* row
        cdef int index, i
        for index in range(self.read, self.table.size):
            row = self.table.at(index)
            for i in range(self.table.width):
                if <size_t>row[i] >= self.allowed[i].size() or not self.allowed[i][row[i]] or row[i] != row[self.same[i]]:
                    break
            else:
                self.found.push_back(index)
        self.read = self.table.size
        return self.found.size() - self.taken

    def take_in(self):
        self.taken = self.found.size()


@cython.final
cdef class Step:
    """One atom's turn in a join: it finds its rows by the variables that have values, and gives the others theirs."""

    cdef Matches matches
    cdef vector[int] key_columns, key_variables, new_columns, new_variables, key
    cdef Rows keys
    cdef vector[int] first, last, following  # each key's rows, as a list through `following`
    cdef Step rest

    def __init__(self, Matches matches, list known, list new, Step rest):
        """`known` and `new` are pairs of a column and its variable's number."""
        self.matches, self.rest = matches, rest
        self.key_columns, self.key_variables = [pair[0] for pair in known], [pair[1] for pair in known]
        self.new_columns, self.new_variables = [pair[0] for pair in new], [pair[1] for pair in new]
        self.key.resize(len(known))
        self.keys = Rows(None, len(known))

    cdef int index(self) except -1:
        cdef int place, key
        for place in range(<int>self.following.size(), self.matches.taken):
            key = self.keys.intern(fill(self.key, self.key_columns, self.matches.table.at(self.matches.found[place])))
            if <size_t>key == self.first.size():
                self.first.push_back(place)
                self.last.push_back(place)
            else:
                self.following[self.last[key]], self.last[key] = place, place
            self.following.push_back(NONE)
        return self.rest.index() if self.rest is not None else 0

    cdef inline int take(self, int place, Sink sink) except -1 nogil:
        cdef const int* row = self.matches.table.at(self.matches.found[place])
        cdef size_t i
        for i in range(self.new_columns.size()):
            sink.values[self.new_variables[i]] = row[self.new_columns[i]]
        sink.tried += 1
        if not sink.tried & 0xFFFFF:
            with gil:
                PyErr_CheckSignals()
        return sink.take() if self.rest is None else self.rest.extend(sink)

    cdef int extend(self, Sink sink) except -1 nogil:
        cdef int key = self.keys.find(fill(self.key, self.key_variables, sink.values.data()))
        cdef int place = NONE if key == NONE else self.first[key]
        while place != NONE:
            self.take(place, sink)
            place = self.following[place]
        return 0

    def run(self, int count, Sink sink, int most):
        """Join the last `count` rows that it has taken in. Raises `OverflowError` at more than `most` rows in all."""
        cdef int place
        sink.most = most
        if self.rest is not None:
            self.rest.index()
        with nogil:
            for place in range(self.matches.taken - count, self.matches.taken):
                self.take(place, sink)


@cython.final
cdef class Sink:
    """The end of a join. The first variables make a row, unless it is banned or two that must differ do not."""

    cdef Rows rows, banned
    cdef vector[int] values, unequal, pair
    cdef uint64_t tried
    cdef int most
    cdef bint may_repeat

    def __init__(self, Rows rows, int variables, vector[int] unequal, Rows banned, bint is_alone):
        """`unequal` is a pattern of pairs. A banned row is the start of others. If it `is_alone`, no other adds rows."""
        self.rows, self.banned, self.unequal = rows, banned, unequal
        self.may_repeat = variables > rows.width or not is_alone
        self.values.resize(variables)
        self.pair.resize(unequal.size())

    cdef inline int take(self) except -1 nogil:
        cdef const int* pairs = fill(self.pair, self.unequal, self.values.data())
        cdef size_t i
        for i in range(0, self.unequal.size(), 2):
            if pairs[i] == pairs[i + 1]:
                return 0
        if not self.banned.size or self.banned.find(self.values.data()) == NONE:
            if (self.rows.intern(self.values.data()) if self.may_repeat else self.rows.append(self.values.data())) >= self.most:
                with gil:
                    raise OverflowError
        return 0
