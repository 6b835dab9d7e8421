# Steps as they look from outside.

cdef enum:  # in place of a test's outcomes
    ADDS = 16
    ASSIGNS = 17
    SUM_CELLS = 10


cdef struct Sum:  # a test of a public value, or a change to it, by a constant
    uint32_t fluent, kind
    Ratio constant


@cython.final
cdef class Sides:
    """A step's *side* is the public facts that it needs true, needs false, adds and deletes, and its `Sum`s. Equal sides
    get one number.

    On the wire a side is the lengths of those lists, and then their items, each list of facts in rising order. A task
    without public values has no list of sums.
    """

    cdef Task task
    cdef int facts, lists
    cdef Lists needs, needs_false, adds, deletes, sums
    cdef Lists tested, changed  # the fluents in those sums
    cdef Table numbers

    def __init__(self, Task task):
        self.task, self.facts, self.lists, self.numbers = task, task.public_facts, 4 + (task.public_fluents() > 0), Table(2)
        self.needs, self.needs_false, self.adds, self.deletes = Lists(), Lists(), Lists(), Lists()
        self.sums, self.tested, self.changed = Lists(), Lists(), Lists()

    cdef inline size_t length(self, const uint32_t* side) noexcept:
        return <size_t>self.lists + side[0] + side[1] + side[2] + side[3] + (side[4] if self.lists > 4 else 0)

    cdef int intern(self, const uint32_t* side) except -1:
        cdef const uint32_t* items = side + self.lists
        cdef word key[2]
        cdef int number, i
        cdef Sum sum
        key[0], key[1] = 1, 2
        for i in range(<int>self.length(side)):
            key[0], key[1] = mix(key[0] + side[i] + 1), mix(3 * key[1] ^ side[i])
        number = self.numbers.intern(key)
        if not self.numbers.fresh:
            return number
        for i, lists in enumerate((self.needs, self.needs_false, self.adds, self.deletes, self.sums)):
            take_list(lists, items, side[i] if i < self.lists else 0)
            items += side[i] if i < self.lists else 0
        for i in range(self.sums.size(number) // SUM_CELLS):
            sum = self.sum(number, i)
            (self.tested if sum.kind < ADDS else self.changed).append(2 * sum.fluent)
        self.tested.close()
        self.changed.close()
        return number

    cdef inline Sum sum(self, int side, int index) noexcept:
        cdef Sum sum
        memcpy(&sum, self.sums.at(side) + SUM_CELLS * index, sizeof(Sum))
        return sum

    cdef vector[int] read(self, const vector[uint32_t]& data, size_t count) except *:
        cdef vector[int] numbers
        cdef size_t at = 0, end, facts_end, i
        cdef Sum sum
        while at + self.lists <= data.size():
            end = at + self.length(data.const_data() + at)
            facts_end = end - (data[at + 4] if self.lists > 4 else 0)
            if end > data.size() or (end - facts_end) % SUM_CELLS:
                break
            for i in range(at + self.lists, facts_end):
                if data[i] >= <uint32_t>self.facts:
                    raise MalformedError("a step with a fact that does not exist")
            for i in range(facts_end, end, SUM_CELLS):
                memcpy(&sum, data.const_data() + i, sizeof(Sum))
                if sum.fluent >= <uint32_t>self.task.public_fluents() or sum.kind > ASSIGNS or not is_sound(sum.constant):
                    raise MalformedError("a step with a value that does not exist")
            numbers.push_back(self.intern(data.const_data() + at))
            at = end
        if at != data.size() or numbers.size() != count:
            raise MalformedError("the sides of other steps")
        return numbers

    cdef int write(self, int side, vector[uint32_t]& out) except -1:
        cdef Lists lists
        every = (self.needs, self.needs_false, self.adds, self.deletes, self.sums)[:self.lists]
        for lists in every:
            out.push_back(lists.size(side))
        for lists in every:
            out.insert(out.end(), <const uint32_t*>lists.at(side), <const uint32_t*>lists.at(side) + lists.size(side))
        return 0

    cdef inline bint allows(self, int side, const word* state) noexcept:
        if not self.needs.all_in(side, state) or touches(self.needs_false, side, state):
            return False
        return not self.sums.size(side) or self.adds_up(side, state)

    cdef bint adds_up(self, int side, const word* state) noexcept:
        cdef Ratio value
        cdef Sum sum
        cdef int i
        for i in range(self.sums.size(side) // SUM_CELLS):
            sum = self.sum(side, i)
            value = self.task.figures.arithmetic.value(sum.fluent, state)
            if sum.kind < ADDS and not sum.kind & outcome_of(value, sum.constant):
                return False
            if sum.kind == ADDS and not sum_of(value, sum.constant).bottom:
                return False
        return True

    cdef inline void apply(self, int side, word* state) noexcept:
        cdef Sum sum
        cdef int i
        for i in range(self.deletes.size(side)):
            drop(state, self.deletes.at(side)[i])
        for i in range(self.adds.size(side)):
            put(state, self.adds.at(side)[i])
        for i in range(self.sums.size(side) // SUM_CELLS):
            sum = self.sum(side, i)
            if sum.kind == ADDS:
                sum.constant = sum_of(self.task.figures.arithmetic.value(sum.fluent, state), sum.constant)
            if sum.kind >= ADDS:
                self.task.figures.arithmetic.set_value(sum.fluent, state, sum.constant)


cdef inline int take_list(Lists lists, const uint32_t* items, size_t count) except -1:
    lists.items.insert(lists.items.end(), <const int*>items, <const int*>items + count)
    return lists.close()
