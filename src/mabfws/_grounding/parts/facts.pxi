# A set of facts, in the order in which they came. Each is known by its place in that order, its *id*.

@cython.final
cdef class Facts:
    """It keeps a table for each name and number of arguments."""

    cdef readonly Names names
    cdef dict numbers  # of the tables
    cdef list heads, tables
    cdef vector[int] table_of, row_of  # by id
    cdef vector[vector[int]] ids  # by table and row

    def __init__(self, facts=(), Names names=None):
        self.names = names if names is not None else (<Facts>facts).names if isinstance(facts, Facts) else Names()
        self.numbers, self.heads, self.tables = {}, [], []
        self.add(facts)

    cdef int table_number(self, str head, int width) except -1:
        number = self.numbers.get((head, width))
        if number is None:
            number = self.numbers[head, width] = len(self.tables)
            self.heads.append(head)
            self.tables.append(Rows(self.names, width))
            self.ids.push_back(vector[int]())
        return number

    def table(self, str head, int width):
        return self.tables[self.table_number(head, width)]

    cdef inline int number_new(self, int table) except -1:
        """Give ids to the table's rows that have none."""
        cdef int row
        for row in range(<int>self.ids[table].size(), (<Rows>self.tables[table]).size):
            self.ids[table].push_back(self.row_of.size())
            self.table_of.push_back(table)
            self.row_of.push_back(row)
        return 0

    cdef inline int put(self, int table, const int* row) except -1:
        (<Rows>self.tables[table]).intern(row)
        return self.number_new(table)

    cdef inline int append(self, int table, const int* row) except -1:
        """One that it does not have."""
        (<Rows>self.tables[table]).append(row)
        return self.number_new(table)

    def __len__(self):
        return self.row_of.size()

    cdef tuple spelt(self, int id):
        return (<Rows>self.tables[self.table_of[id]]).spelt(self.row_of[id], (self.heads[self.table_of[id]],))

    def __getitem__(self, place):
        places = range(self.row_of.size())[place]
        return [self.spelt(id) for id in places] if isinstance(place, slice) else self.spelt(places)

    def __iter__(self):
        return iter(self[:])

    def __contains__(self, fact):
        return self.id_of(fact) != NONE

    cpdef int id_of(self, tuple fact) except -2:
        """Or -1."""
        table = self.numbers.get((fact[0], len(fact) - 1))
        row = None if table is None else self.tables[table].place_of(fact[1:])
        return NONE if row is None else self.ids[table][row]

    def add(self, facts):
        cdef vector[int] row
        cdef tuple fact
        cdef int i
        if isinstance(facts, Facts):
            self.copy(facts, ints(range(len(facts))))
            return
        for fact in facts:
            row.clear()
            for i in range(1, len(fact)):
                row.push_back(self.names.number(fact[i]))
            self.put(self.table_number(fact[0], row.size()), row.data())

    cdef int copy(self, Facts other, const vector[int]& ids) except -1:
        cdef Translation translation = Translation(other, self, True)
        cdef vector[uint8_t] is_copied = vector[uint8_t](other.row_of.size())
        cdef bint was_empty = self.row_of.empty()
        cdef size_t i
        cdef int id
        if was_empty:
            self.table_of.reserve(ids.size())
            self.row_of.reserve(ids.size())
        for i in range(ids.size()):
            if not 0 <= ids[i] < <int>other.row_of.size():
                raise IndexError(ids[i])
        for i in range(ids.size()):
            id = ids[i]
            if not was_empty:
                translation.fetch(ids[min(i + AHEAD, ids.size() - 1)])
                self.put(translation.of(id), translation.row.data())
            elif not is_copied[id]:
                self.append(translation.of(id), translation.row.data())
            is_copied[id] = True
        return 0

    def only(self, ids):
        """Those with these ids, in that order."""
        cdef Facts some = Facts((), self.names)
        some.copy(self, ints(ids))
        return some

    def but(self, ids):
        cdef vector[uint8_t] is_out = vector[uint8_t](self.row_of.size())
        cdef vector[int] kept
        cdef Facts some = Facts((), self.names)
        cdef int id
        for id in ints(ids):
            if 0 <= id < <int>is_out.size():
                is_out[id] = True
        for id in range(<int>is_out.size()):
            if not is_out[id]:
                kept.push_back(id)
        some.copy(self, kept)
        return some

    cdef size_t unindexed(self) except? 0:
        return sum((<Rows>rows).size - (<Rows>rows).indexed for rows in self.tables)

    def ids_of(self, facts):
        """A column with each one's id here, or -1. A fact that they have twice counts once."""
        cdef Facts other = facts if isinstance(facts, Facts) else Facts(facts, self.names)
        if other.unindexed() + self.row_of.size() < self.unindexed() + other.row_of.size():
            return inverse_of(other.look_up(self), other.row_of.size())
        return self.look_up(other)

    cdef look_up(self, Facts other):
        column = ONE_ENTRY * other.row_of.size()
        cdef int* ids = start_of(column)
        cdef Translation translation = Translation(other, self, False)
        cdef int id, table, row
        for id in range(<int>other.row_of.size()):
            translation.fetch(min(id + AHEAD, <int>other.row_of.size() - 1))
            table = translation.of(id)
            row = NONE if table == NONE else (<Rows>self.tables[table]).find(translation.row.data())
            ids[id] = NONE if row == NONE else self.ids[table][row]
        return column

    def in_order(self, ids):
        """A column of these ids, sorted as their facts are. It sorts by each word in turn, from the last."""
        cdef vector[int] given = ints(ids), order = ints(range(given.size())), rank, head_rank, keys, starts, before
        cdef int place, id, key, i, widest = max([width for _, width in self.numbers], default=0)
        cdef Rows rows
        for id in given:
            if not 0 <= id < <int>self.row_of.size():
                raise IndexError(id)
        ranks = {word: n for n, word in enumerate(sorted({*self.names.names, *self.heads}), 1)}
        rank, head_rank = [ranks[name] for name in self.names.names], [ranks[head] for head in self.heads]
        for place in range(widest - 1, -2, -1):
            keys.clear()
            starts.assign(len(ranks) + 2, 0)
            for id in given:
                rows = self.tables[self.table_of[id]]
                key = 0
                if place < 0:
                    key = head_rank[self.table_of[id]]
                elif place < rows.width:
                    key = rank[rows.at(self.row_of[id])[place]]
                keys.push_back(key)
                starts[key + 1] += 1
            for i in range(1, <int>starts.size()):
                starts[i] += starts[i - 1]
            before = order
            for i in before:
                order[starts[keys[i]]] = i
                starts[keys[i]] += 1
        for i in range(<int>order.size()):
            order[i] = given[order[i]]
        return column_of(order)

    def about(self, heads, objects=()):
        """The ids of those that have one of these names, or of these arguments."""
        cdef vector[uint8_t] is_named = [head in heads for head in self.heads]
        cdef vector[uint8_t] is_wanted = [name in objects for name in self.names.names] if objects else []
        cdef vector[int] found
        cdef Rows rows
        cdef int table, row, i
        for table in range(len(self.tables)):
            rows = self.tables[table]
            for row in range(rows.size if is_named[table] or not is_wanted.empty() else 0):
                i = 0
                while not is_named[table] and i < rows.width and not is_wanted[rows.at(row)[i]]:
                    i += 1
                if is_named[table] or i < rows.width:
                    found.push_back(self.ids[table][row])
        return sorted(found)

    def derive(self, str head, Rows source, pattern, int first):
        """Add what the pattern makes of the source's rows from `first` on."""
        cdef int table = self.table_number(head, len(pattern))
        self.tables[table].add_from(source, pattern, first, None)
        self.number_new(table)

    def column(self, str head, Rows source, pattern):
        """For each of the source's rows, the id of what the pattern makes of it, or -1."""
        cdef int table = self.table_number(head, len(pattern)), i
        column = self.tables[table].places_for(source, pattern)
        cdef int* ids = start_of(column)
        for i in range(source.size):
            if ids[i] != NONE:
                ids[i] = self.ids[table][ids[i]]
        return column

    def texts(self):
        """Each with spaces between its words."""
        cdef list heads = [head.encode() for head in self.heads], names = [None] * len(self.names.names), texts = []
        cdef string text
        cdef Rows rows
        cdef int id, name, i
        for id in range(<int>self.row_of.size()):
            rows, text = self.tables[self.table_of[id]], <bytes>heads[self.table_of[id]]
            for i in range(rows.width):
                name = rows.at(self.row_of[id])[i]
                if names[name] is None:
                    names[name] = b" " + self.names.names[name].encode()
                text.append(<char*><bytes>names[name], len(<bytes>names[name]))
            texts.append(text)
        return texts

    def add_lines(self, bytes text):
        """Add those of a text with one a line. As it is sorted, most words are those above them."""
        cdef const char* at = text
        cdef const char* end = at + len(text)
        cdef const char* line_end
        cdef const char* word_end
        cdef vector[const char*] above
        cdef vector[int] lengths, words
        cdef size_t count
        cdef int table = NONE, head = NONE
        while at < end:
            line_end, count = _before(b"\n", at, end), 0
            while at <= line_end:
                word_end = _before(b" ", at, line_end)
                if count == above.size():
                    above.push_back(at)
                    lengths.push_back(NONE)
                    words.push_back(NONE)
                if lengths[count] != word_end - at or memcmp(above[count], at, word_end - at):
                    above[count], lengths[count] = at, word_end - at
                    words[count] = self.names.number(at[: word_end - at].decode())
                at, count = word_end + 1, count + 1
            if head != words[0] or <size_t>(<Rows>self.tables[table]).width != count - 1:
                head, table = words[0], self.table_number(self.names.names[words[0]], count - 1)
            self.put(table, words.data() + 1)


cdef inline const char* _before(char mark, const char* start, const char* end) noexcept:
    cdef const char* found = <const char*>memchr(start, mark, end - start)
    return found if found else end


@cython.final
cdef class Translation:
    """From one set's numbers to another's. Unless it `adds` tables and names there, those that are lacking are -1."""

    cdef Facts source, target
    cdef bint adds
    cdef vector[int] tables, objects, row  # the first two by the source's number; -2 until they are needed

    def __init__(self, Facts source, Facts target, bint adds):
        self.source, self.target, self.adds = source, target, adds
        self.tables.assign(len(source.tables), -2)
        self.row.resize(max([width for _, width in source.numbers], default=0))
        self.objects.assign(0 if source.names is target.names else len(source.names.names), -2)

    cdef inline int fetch(self, int id) except -1:
        """Have the processor load a fact's slot in the target, if that is large."""
        cdef int table = self.of(id) if self.target.row_of.size() > LARGE else NONE
        if table != NONE:
            (<Rows>self.target.tables[table]).fetch_slot(self.row.data())
        return 0

    cdef inline int of(self, int id) except -2:
        """Return the fact's table, and leave its arguments in `row`."""
        cdef int table = self.source.table_of[id], i, old
        cdef Rows rows = self.source.tables[table]
        if self.tables[table] == -2:
            head = self.source.heads[table]
            self.tables[table] = self.target.table_number(head, rows.width) if self.adds else self.target.numbers.get((head, rows.width), NONE)
        cdef const int* given = rows.at(self.source.row_of[id])
        for i in range(rows.width):
            self.row[i] = given[i]
        for i in range(0 if self.objects.empty() else rows.width):
            old = self.row[i]
            if self.objects[old] == -2:
                name = self.source.names.names[old]
                self.objects[old] = self.target.names.number(name) if self.adds else self.target.names.numbers.get(name, NONE)
            self.row[i] = self.objects[old]
        return self.tables[table]
