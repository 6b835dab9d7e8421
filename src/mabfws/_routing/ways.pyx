"""Shortest paths over a vehicle's private moves: a tree for each target, made by Dijkstra's algorithm when needed."""

cimport cython
from libc.math cimport INFINITY, NAN, ceil, floor, isnan
from libc.stdint cimport uint8_t, uint32_t
from libcpp.algorithm cimport find, sort
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from array import array

from mabfws._routing.problem import NO_WAY

cdef enum:
    NONE = -1
    MAX_QUEUES = 6  # with no more different weights, a plain queue for each takes the place of the heap
    MAX_NARROW = 255  # moves from one position, with which a tree needs a byte for each position

ctypedef pair[double, pair[int, int]] Key


cdef struct Arc:
    double weight
    int origin, slot


cdef struct Label:
    double weight
    int moves, slot  # how many, and the first


cdef cppclass Tree:
    # By position, which of its moves comes first, from 1; or 0. One of the two is used.
    vector[uint8_t] narrow
    vector[uint32_t] wide


cdef cppclass Frontier:
    priority_queue[Key] heap  # a label and its position, negated
    int count  # of the queues; 0 if the heap is used
    const double* weights  # of each queue's arcs
    vector[int] queues[MAX_QUEUES]
    size_t fronts[MAX_QUEUES]


cdef inline bint is_better(double weight, int moves, const Label* other) noexcept nogil:
    return weight <= other.weight and (weight < other.weight or moves < other.moves)


cdef inline void push(Frontier* frontier, const Arc* arc, const Label* label) noexcept nogil:
    cdef int queue = 0
    if not frontier.count:
        frontier.heap.push(Key(-label.weight, pair[int, int](-label.moves, arc.origin)))
        return
    while frontier.weights[queue] != arc.weight:
        queue += 1
    frontier.queues[queue].push_back(arc.origin)


cdef inline int pop(Frontier* frontier, const Label* labels) noexcept nogil:
    """The position with the best label, or NONE. It may have had its turn already."""
    cdef int queue, position, best = NONE, best_queue = 0
    if not frontier.heap.empty():
        best = frontier.heap.top().second.second
        frontier.heap.pop()
    for queue in range(frontier.count):
        if frontier.fronts[queue] < frontier.queues[queue].size():
            position = frontier.queues[queue][frontier.fronts[queue]]
            if best == NONE or is_better(labels[position].weight, labels[position].moves, labels + best):
                best, best_queue = position, queue
    frontier.fronts[best_queue] += 1
    return best


cdef bint is_lighter(const Arc& one, const Arc& other) noexcept nogil:
    return one.weight < other.weight or (one.weight == other.weight and one.slot < other.slot)


cdef vector[int] run_starts(vector[int]& positions, int count) noexcept nogil:
    """Where the entries for each position would begin if they were sorted, and where the last would end."""
    cdef vector[int] starts
    cdef int position
    starts.resize(count + 1)
    for position in positions:
        starts[position + 1] += 1
    for position in range(count):
        starts[position + 1] += starts[position]
    return starts


@cython.final
cdef class Ways:
    """Each sequence has an entry for each move. Of two paths of one weight, that with fewer moves is taken."""

    cdef int positions
    cdef bint is_wide
    # A slot is a move's number once they are sorted by origin. The next four are by slot.
    cdef vector[int] moves, targets
    cdef vector[double] weights
    cdef vector[vector[double]] measures
    cdef vector[int] first_slots, first_arcs  # by position, and one more
    cdef vector[Arc] arcs  # by target, the lightest first
    cdef vector[double] few_weights  # each once; empty if there are more than MAX_QUEUES
    cdef vector[Tree] trees  # by target

    def __init__(self, int positions, origins, targets, weights, measures):
        cdef vector[int] starts = origins, ends = targets
        cdef vector[double] given = weights
        cdef size_t move
        self.positions = positions
        if positions < 0 or any([len(each) != len(origins) for each in (targets, weights, *measures)]):
            raise ValueError("sequences for different moves")
        for move in range(starts.size()):
            self.checked(starts[move])
            self.checked(ends[move])
            if not given[move] >= 0:
                raise ValueError("a move of negative weight")
        self.trees.resize(positions)
        self.first_slots, self.first_arcs = run_starts(starts, positions), run_starts(ends, positions)
        self.fill_slots(starts, ends)
        self.weights = self.by_slot(given)
        for measure in measures:
            given = measure
            self.measures.push_back(self.by_slot(given))
        with nogil:
            self.fill_arcs(starts)
            self.find_few_weights()

    cdef void fill_slots(self, vector[int]& origins, vector[int]& targets) noexcept nogil:
        cdef vector[int] free = self.first_slots
        cdef int move, origin
        self.moves.resize(origins.size())
        self.targets.resize(origins.size())
        for move in range(<int>origins.size()):
            origin = origins[move]
            self.moves[free[origin]], self.targets[free[origin]] = move, targets[move]
            free[origin] += 1
            self.is_wide = self.is_wide or free[origin] - self.first_slots[origin] > MAX_NARROW

    cdef vector[double] by_slot(self, vector[double]& amounts) noexcept nogil:
        cdef vector[double] ordered
        ordered.reserve(amounts.size())
        for move in self.moves:
            ordered.push_back(amounts[move])
        return ordered

    cdef void fill_arcs(self, vector[int]& origins) noexcept nogil:
        cdef vector[int] free = self.first_arcs
        cdef int slot, target
        self.arcs.resize(self.moves.size())
        for slot in range(<int>self.moves.size()):
            self.arcs[free[self.targets[slot]]] = Arc(self.weights[slot], origins[self.moves[slot]], slot)
            free[self.targets[slot]] += 1
        for target in range(self.positions):
            sort(self.arcs.begin() + self.first_arcs[target], self.arcs.begin() + free[target], is_lighter)

    cdef void find_few_weights(self) noexcept nogil:
        for weight in self.weights:
            if find(self.few_weights.begin(), self.few_weights.end(), weight) == self.few_weights.end():
                self.few_weights.push_back(weight)
            if self.few_weights.size() > MAX_QUEUES:
                self.few_weights.clear()
                return

    cdef int checked(self, int position) except -1:
        if not 0 <= position < self.positions:
            raise IndexError("a position that does not exist")
        return position

    cdef const double* measured(self, int measure) except? NULL:
        return self.measures.at(measure).data()

    cdef const Tree* tree(self, int target) except NULL:
        cdef Tree* tree = &self.trees[self.checked(target)]
        cdef vector[uint32_t] choices
        if tree.narrow.empty() and tree.wide.empty():
            with nogil:
                self.search(target, choices)
            if self.is_wide:
                tree.wide = choices
            else:
                tree.narrow.assign(choices.begin(), choices.end())
        return tree

    cdef void search(self, int target, vector[uint32_t]& choices) noexcept nogil:
        cdef Frontier frontier
        cdef vector[Label] all_labels
        all_labels.assign(self.positions, Label(INFINITY, 0, NONE))
        choices.assign(self.positions, 0)
        cdef Label* labels = all_labels.data()
        cdef uint32_t* chosen = choices.data()  # when a position has its turn
        cdef const Arc* arcs = self.arcs.data()
        cdef const Arc* arc
        cdef const Arc* end
        cdef int queue, moves, position = target, unreached = self.positions - 1
        cdef double base, weight, heaviest = 0  # of any label so far
        frontier.count, frontier.weights = self.few_weights.size(), self.few_weights.data()
        for queue in range(MAX_QUEUES):
            frontier.fronts[queue] = 0
        labels[target].weight = 0
        while position != NONE:
            if not chosen[position]:
                chosen[position] = labels[position].slot - self.first_slots[position] + 1
                base, moves = labels[position].weight, labels[position].moves + 1
                arc, end = arcs + self.first_arcs[position], arcs + self.first_arcs[position + 1]
                while arc != end and (unreached or base + arc.weight <= heaviest):
                    weight = base + arc.weight
                    if is_better(weight, moves, labels + arc.origin):
                        unreached -= labels[arc.origin].slot == NONE
                        heaviest = max(heaviest, weight)
                        labels[arc.origin] = Label(weight, moves, arc.slot)
                        push(&frontier, arc, labels + arc.origin)
                    arc += 1
            position = pop(&frontier, labels)
        chosen[target] = 0

    cdef inline int first_slot(self, const Tree* tree, int position) noexcept nogil:
        cdef int choice = tree.wide[position] if self.is_wide else tree.narrow[position]
        return self.first_slots[position] + choice - 1 if choice else NONE

    cdef bint follow(self, int origin, int target, vector[int]& slots) except -1:
        """Whether there is a way."""
        cdef const Tree* tree = self.tree(target)
        cdef int slot = self.first_slot(tree, self.checked(origin))
        while slot != NONE:
            slots.push_back(slot)
            slot = self.first_slot(tree, self.targets[slot])
        return origin == target or not slots.empty()

    cdef vector[double] totals(self, const double* amounts, vector[int]& origins, int target) except *:
        """The ends that paths share are added up once."""
        cdef const Tree* tree = self.tree(target)
        cdef vector[double] totals, all_known = vector[double](self.positions, NAN)
        cdef vector[pair[int, int]] room = vector[pair[int, int]](self.positions)
        cdef pair[int, int]* steps = room.data()  # of a path, not yet added: a position and its slot
        cdef double* known = all_known.data()
        cdef const int* targets = self.targets.data()
        cdef int origin, position, slot, count
        cdef double total
        with nogil:
            known[target] = 0
            totals.reserve(origins.size())
            for origin in origins:
                position, count = origin, 0
                while isnan(known[position]):
                    slot = self.first_slot(tree, position)
                    if slot == NONE:
                        break
                    steps[count].first, steps[count].second = position, slot
                    position, count = targets[slot], count + 1
                total = INFINITY if isnan(known[position]) else known[position]
                while count:
                    count -= 1
                    total += amounts[steps[count].second]
                    known[steps[count].first] = total
                totals.push_back(total)
        return totals

    def path(self, int origin, int target):
        """The numbers of its moves, or None."""
        cdef vector[int] slots
        return [self.moves[slot] for slot in slots] if self.follow(origin, target, slots) else None

    def weights_to(self, int target):
        """From each position; infinite where there is no way."""
        cdef vector[int] origins = range(self.positions)
        return self.totals(self.weights.data(), origins, target)

    def total(self, int measure, int origin, int target):
        """Along the path; infinite if there is none."""
        cdef const double* amounts = self.measured(measure)
        cdef vector[int] slots
        cdef double total = 0 if self.follow(origin, target, slots) else INFINITY
        cdef int i
        for i in range(<int>slots.size() - 1, -1, -1):
            total += amounts[slots[i]]
        return total

    def matrix(self, int measure, places, double scale, bint rounds_up):
        """The totals times the scale, a row for each origin, rounded up or to the nearest. NO_WAY if there is none."""
        cdef const double* amounts = self.measured(measure)
        cdef vector[int] positions = [self.checked(place) for place in places]
        cdef vector[double] totals
        cdef size_t row, column, size = positions.size()
        cdef double scaled, no_way = NO_WAY
        matrix = array("I", [0]) * (size * size)
        cdef uint32_t[::1] cells = matrix
        for column in range(size):
            totals = self.totals(amounts, positions, positions[column])
            for row in range(size):
                scaled = totals[row] * scale
                scaled = ceil(scaled * (1 - 1e-13)) if rounds_up else floor(scaled + 0.5)  # 0.1 + 0.2 is 3 tenths
                scaled = no_way if totals[row] == INFINITY else max(0.0, min(scaled, no_way - 1))
                cells[row * size + column] = <uint32_t>scaled
        return matrix
