"""Shortest paths over a vehicle's private moves: a tree for each target, made by Dijkstra's algorithm when needed."""

cimport cython
from libc.math cimport INFINITY, ceil, floor
from libc.stdint cimport uint8_t, uint32_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from array import array

from mabfws._routing.problem import NO_WAY

cdef enum:
    NONE = -1
    MAX_QUEUES = 6  # with no more different weights, a plain queue for each takes the place of the heap
    MAX_NARROW = 255  # moves from one position, with which a tree needs a byte for each position

ctypedef pair[double, pair[int, int]] Label  # the weight, the count of moves, and the position


cdef struct Arc:
    double weight
    int origin
    uint32_t choice  # which of its origin's moves it is, from 1
    int queue


cdef cppclass Tree:
    # By position, the `choice` of its first move, or 0. One of the two is used.
    vector[uint8_t] narrow
    vector[uint32_t] wide


cdef cppclass Frontier:
    priority_queue[Label] heap  # negated
    vector[vector[Label]] queues
    vector[size_t] fronts


cdef inline void push(Frontier* frontier, int queue, double weight, int moves, int position) noexcept nogil:
    if frontier.queues.empty():
        frontier.heap.push(Label(-weight, pair[int, int](-moves, position)))
    else:
        frontier.queues[queue].push_back(Label(weight, pair[int, int](moves, position)))


cdef inline int pop(Frontier* frontier) noexcept nogil:
    """The position of the least label, or NONE."""
    cdef int position = NONE, best = NONE, i
    cdef Label* least = NULL
    if not frontier.heap.empty():
        position = frontier.heap.top().second.second
        frontier.heap.pop()
        return position
    for i in range(<int>frontier.queues.size()):
        if frontier.fronts[i] < frontier.queues[i].size():
            if not least or frontier.queues[i][frontier.fronts[i]] < least[0]:
                least, best = &frontier.queues[i][frontier.fronts[i]], i
    if not least:
        return NONE
    frontier.fronts[best] += 1
    return least.second.second


@cython.final
cdef class Ways:
    """Each sequence has an entry for each move. Of two paths of one weight, that with fewer moves is taken."""

    cdef int positions, queue_count
    cdef bint is_wide
    cdef vector[int] targets
    cdef vector[double] weights
    cdef vector[vector[double]] measures
    cdef vector[vector[int]] leaving  # by position
    cdef vector[vector[Arc]] entering  # by position, the lightest first
    cdef vector[Tree] trees  # by target

    def __init__(self, int positions, origins, targets, weights, measures):
        cdef vector[int] starts = origins
        cdef int move
        self.positions, self.targets, self.weights, self.measures = positions, targets, weights, measures
        if positions < 0 or any([len(each) != len(origins) for each in (targets, weights, *measures)]):
            raise ValueError("sequences for different moves")
        self.leaving.resize(positions)
        self.entering.resize(positions)
        self.trees.resize(positions)
        for move in range(<int>starts.size()):
            self.checked(starts[move])
            self.checked(self.targets[move])
            if not self.weights[move] >= 0:
                raise ValueError("a move of negative weight")
        with nogil:
            self.link(starts)

    cdef void link(self, vector[int]& origins) noexcept nogil:
        cdef vector[vector[pair[double, pair[int, int]]]] entering  # the weight, the origin and its choice
        cdef vector[double] different
        cdef int move, origin, position
        cdef size_t queue
        entering.resize(self.positions)
        for move in range(<int>origins.size()):
            origin = origins[move]
            self.leaving[origin].push_back(move)
            self.is_wide = self.is_wide or self.leaving[origin].size() > MAX_NARROW
            entering[self.targets[move]].push_back(
                Label(self.weights[move], pair[int, int](origin, self.leaving[origin].size()))
            )
        for position in range(self.positions):
            sort(entering[position].begin(), entering[position].end())
            self.entering[position].reserve(entering[position].size())
            for each in entering[position]:
                queue = 0
                while queue < different.size() and different[queue] != each.first:
                    queue += 1
                if queue == different.size() and queue <= MAX_QUEUES:
                    different.push_back(each.first)
                self.entering[position].push_back(Arc(each.first, each.second.first, each.second.second, queue))
        self.queue_count = different.size() if different.size() <= MAX_QUEUES else 0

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
        cdef vector[double] weights
        cdef vector[int] moves
        cdef vector[uint8_t] is_closed
        cdef const Arc* arc
        cdef int position = target, unreached = self.positions - 1, count
        cdef double weight, heaviest = 0  # no position that is reached is further
        cdef size_t i
        choices.assign(self.positions, 0)
        weights.assign(self.positions, INFINITY)
        moves.assign(self.positions, 0)
        is_closed.assign(self.positions, False)
        frontier.queues.resize(self.queue_count)
        frontier.fronts.resize(self.queue_count)
        weights[target] = 0
        while position != NONE:
            count = moves[position] + 1
            for i in range(0 if is_closed[position] else self.entering[position].size()):
                arc = &self.entering[position][i]
                weight = weights[position] + arc.weight
                if weight > heaviest and not unreached:
                    break
                if weight < weights[arc.origin] or (weight == weights[arc.origin] and count < moves[arc.origin]):
                    unreached -= not choices[arc.origin]
                    heaviest = max(heaviest, weight)
                    weights[arc.origin], moves[arc.origin], choices[arc.origin] = weight, count, arc.choice
                    push(&frontier, arc.queue, weight, count, arc.origin)
            is_closed[position] = True
            position = pop(&frontier)

    cdef inline int first_move(self, const Tree* tree, int position) noexcept nogil:
        cdef uint32_t choice = tree.wide[position] if self.is_wide else tree.narrow[position]
        return self.leaving[position][choice - 1] if choice else NONE

    cdef bint follow(self, int origin, int target, vector[int]& moves) except -1:
        """Whether there is a way."""
        cdef const Tree* tree = self.tree(target)
        cdef int move = self.first_move(tree, self.checked(origin))
        while move != NONE:
            moves.push_back(move)
            move = self.first_move(tree, self.targets[move])
        return origin == target or not moves.empty()

    cdef vector[double] totals(self, const double* amounts, vector[int]& origins, int target) except *:
        """The ends that paths share are added up once."""
        cdef const Tree* tree = self.tree(target)
        cdef vector[double] totals, known
        cdef vector[uint8_t] is_known
        cdef vector[pair[int, int]] open_moves  # each with its origin
        cdef int origin, position, move
        with nogil:
            known.assign(self.positions, INFINITY)
            is_known.assign(self.positions, False)
            known[target], is_known[target] = 0, True
            for origin in origins:
                position = origin
                while not is_known[position]:
                    is_known[position], move = True, self.first_move(tree, position)
                    if move != NONE:
                        open_moves.push_back(pair[int, int](move, position))
                        position = self.targets[move]
                while not open_moves.empty():
                    known[open_moves.back().second] = known[position] + amounts[open_moves.back().first]
                    position = open_moves.back().second
                    open_moves.pop_back()
                totals.push_back(known[origin])
        return totals

    def path(self, int origin, int target):
        """The numbers of its moves, or None."""
        cdef vector[int] moves
        return list(moves) if self.follow(origin, target, moves) else None

    def weights_to(self, int target):
        """From each position; infinite where there is no way."""
        cdef vector[int] origins = range(self.positions)
        return self.totals(self.weights.data(), origins, target)

    def total(self, int measure, int origin, int target):
        """Along the path; infinite if there is none."""
        cdef const double* amounts = self.measured(measure)
        cdef vector[int] moves
        cdef double total = 0 if self.follow(origin, target, moves) else INFINITY
        cdef int i
        for i in range(<int>moves.size() - 1, -1, -1):
            total += amounts[moves[i]]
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
