# The facts that a set lacks, but that look like those which it has.

cdef str ANY = "?"  # no object's name


def axes_of(Facts facts):
    """Which arguments each predicate with several has at which place: `(at truck ?)` and `(at ? depot)`."""
    cdef Facts axes = Facts((), facts.names)
    cdef int any = facts.names.number(ANY), table, place, row
    cdef vector[uint8_t] is_there
    cdef vector[int] entry
    cdef Rows rows
    for head, rows in zip(facts.heads, facts.tables):
        for place in range(rows.width if rows.width > 1 and rows.size else 0):
            table = axes.table_number(head, rows.width)
            is_there.assign(len(facts.names.names), False)
            entry.assign(rows.width, any)
            for row in range(rows.size):
                entry[place] = rows.at(row)[place]
                if not is_there[entry[place]]:
                    is_there[entry[place]] = True
                    axes.put(table, entry.data())
    return axes


@cython.final
cdef class Grid:
    """A *cell* is a predicate with, at each place, an argument that the `axes` have there. Those that are no fact of
    the set are numbered, in an order that follows from the names alone.

    Predicates are taken from the smallest on, as long as they make `most` numbers, and `most_in_all` cells.
    """

    cdef Facts kinds  # the axes as they were given, whose tables are those of the grid
    cdef vector[vector[vector[int]]] axes  # by table and place: the objects, sorted by name
    cdef vector[vector[vector[int]]] ranks  # by table, place and object: where it is on the axis
    cdef vector[int] first  # by table: its first cell, or NONE
    cdef vector[int] tables  # those that are taken, in order
    cdef vector[int] number, cell  # by cell, NONE for a fact of the set; and by number

    def __init__(self, Facts facts, Facts axes, most, int most_in_all):
        cdef int table, row, cell, total = 0
        cdef Rows rows
        assert facts.names is axes.names
        self.kinds = axes
        self.first.assign(len(axes.tables), NONE)
        sizes = [(self.note_axes(axes.tables[table]), *key, table) for key, table in axes.numbers.items() if most]
        for size, head, width, table in sorted(sizes):
            rows = facts.table(head, width)
            if rows.size < size <= min(most + rows.size, most_in_all - total):
                self.tables.push_back(table)
                self.first[table] = total
                total += size
                most -= size - rows.size
                self.number.resize(total)
                for row in range(rows.size):
                    cell = self.cell_of(table, rows.at(row))
                    if cell != NONE:
                        self.number[cell] = NONE
        for cell in range(total):
            if self.number[cell] != NONE:
                self.number[cell] = self.cell.size()
                self.cell.push_back(cell)

    cdef object note_axes(self, Rows rows):
        """Of the next table. Return its number of cells."""
        cdef vector[int] axis, rank
        cdef int any = rows.names.number(ANY), place, row, i
        names, size = rows.names.names, 1
        self.axes.resize(self.axes.size() + 1)
        self.ranks.resize(self.axes.size())
        for place in range(rows.width):
            rank.assign(len(names), NONE)
            for row in range(rows.size):
                rank[rows.at(row)[place]] = 0
            rank[any] = NONE
            axis = sorted([i for i in range(<int>rank.size()) if not rank[i]], key=names.__getitem__)
            for i in range(<int>axis.size()):
                rank[axis[i]] = i
            self.axes.back().push_back(axis)
            self.ranks.back().push_back(rank)
            size *= axis.size()
        return size

    cdef inline int cell_of(self, int table, const int* row) noexcept:
        cdef int cell = 0
        cdef size_t place
        if not 0 <= table < <int>self.first.size() or self.first[table] == NONE:
            return NONE
        for place in range(self.axes[table].size()):
            if <size_t>row[place] >= self.ranks[table][place].size() or self.ranks[table][place][row[place]] == NONE:
                return NONE
            cell = cell * self.axes[table][place].size() + self.ranks[table][place][row[place]]
        return self.first[table] + cell

    def __len__(self):
        return self.cell.size()

    def numbers_of(self, Facts facts):
        """A column with each one's number, or -1."""
        column = ONE_ENTRY * facts.row_of.size()
        cdef int* numbers = start_of(column)
        cdef Translation translation = Translation(facts, self.kinds, False)
        cdef int id, table, cell
        for id in range(<int>facts.row_of.size()):
            table = translation.of(id)
            cell = self.cell_of(table, translation.row.data())
            numbers[id] = NONE if cell == NONE else self.number[cell]
        return column

    def add_to(self, Facts facts, numbers):
        """Add those with these numbers to a set that shares the grid's names, and has none of them. The numbers rise."""
        cdef vector[int] row, tables = vector[int](self.first.size())
        cdef int number, table, rest, place, before = -1
        assert facts.names is self.kinds.names
        for table in self.tables:
            tables[table] = facts.table_number(self.kinds.heads[table], self.axes[table].size())
        for number in ints(numbers):
            if not before < number < <int>self.cell.size():
                raise IndexError(number)
            before, place = number, self.tables.size() - 1
            while self.first[self.tables[place]] > self.cell[number]:
                place -= 1
            table = self.tables[place]
            rest = self.cell[number] - self.first[table]
            row.resize(self.axes[table].size())
            for place in range(<int>row.size() - 1, -1, -1):
                row[place] = self.axes[table][place][rest % self.axes[table][place].size()]
                rest //= self.axes[table][place].size()
            facts.append(tables[table], row.data())
