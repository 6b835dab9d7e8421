# Steps as they look from outside.

@cython.final
cdef class Sides:
    """A step's *side* is the public facts that it needs true, needs false, adds and deletes. Equal sides get one number.

    On the wire a side is the lengths of those four lists, and then their facts, each list in rising order.
    """

    cdef int facts
    cdef Lists needs, needs_false, adds, deletes
    cdef Table numbers

    def __init__(self, int facts):
        self.facts, self.numbers = facts, Table(2)
        self.needs, self.needs_false, self.adds, self.deletes = Lists(), Lists(), Lists(), Lists()

    cdef int intern(self, const uint32_t* side) except -1:
        cdef word key[2]
        cdef int number, i
        key[0], key[1] = 1, 2
        for i in range(<int>(4 + side[0] + side[1] + side[2] + side[3])):
            key[0], key[1] = mix(key[0] + side[i] + 1), mix(3 * key[1] ^ side[i])
        number = self.numbers.intern(key)
        if self.numbers.fresh:
            take_list(self.needs, side + 4, side[0])
            take_list(self.needs_false, side + 4 + side[0], side[1])
            take_list(self.adds, side + 4 + side[0] + side[1], side[2])
            take_list(self.deletes, side + 4 + side[0] + side[1] + side[2], side[3])
        return number

    cdef vector[int] read(self, const vector[uint32_t]& data, size_t count) except *:
        cdef vector[int] numbers
        cdef size_t at = 0, size, i
        while at + 4 <= data.size():
            size = <size_t>4 + data[at] + data[at + 1] + data[at + 2] + data[at + 3]
            if size > data.size() - at:
                break
            for i in range(at + 4, at + size):
                if data[i] >= <uint32_t>self.facts:
                    raise MalformedError("a step with a fact that does not exist")
            numbers.push_back(self.intern(data.const_data() + at))
            at += size
        if at != data.size() or numbers.size() != count:
            raise MalformedError("the sides of other steps")
        return numbers

    cdef int write(self, int side, vector[uint32_t]& out) except -1:
        cdef Lists lists
        for lists in (self.needs, self.needs_false, self.adds, self.deletes):
            out.push_back(lists.size(side))
        for lists in (self.needs, self.needs_false, self.adds, self.deletes):
            out.insert(out.end(), <const uint32_t*>lists.at(side), <const uint32_t*>lists.at(side) + lists.size(side))
        return 0

    cdef inline bint allows(self, int side, const word* state) noexcept:
        return self.needs.all_in(side, state) and not touches(self.needs_false, side, state)

    cdef inline void apply(self, int side, word* state) noexcept:
        cdef int i
        for i in range(self.deletes.size(side)):
            drop(state, self.deletes.at(side)[i])
        for i in range(self.adds.size(side)):
            put(state, self.adds.at(side)[i])


cdef inline int take_list(Lists lists, const uint32_t* items, size_t count) except -1:
    lists.items.insert(lists.items.end(), <const int*>items, <const int*>items + count)
    return lists.close()


@cython.final
cdef class Outlook:
    """An agent's public actions by their sides. Its own sides have the lowest numbers.

    Only a *plain* action has one: what it needs and does in public is the same in every state.
    """

    cdef Task task
    cdef Sides sides
    cdef vector[int] side_of  # by action, or NONE
    cdef Lists actions  # by own side
    cdef vector[word] public  # the public facts, and what is derived from any

    def __init__(self, Task task):
        cdef Lists side_lists = Lists()
        cdef int gate, action
        self.task, self.sides, self.public = task, Sides(task.public_facts), packed(range(task.public_facts), task.words)
        for gate in range(task.inputs.count()):
            if touches(task.inputs, gate, self.public.data()):
                put(self.public.data(), 64 * task.own_words + gate)
        for action in range(task.actions):
            self.side_of.push_back(self.number(action) if task.is_public[action] else NONE)
            side_lists.append(self.side_of.back())
            side_lists.close()
        self.actions = side_lists.inverted(self.sides.numbers.size)

    cdef inline bint is_own(self, int side) noexcept:
        return side < self.actions.count()

    cdef inline int negated(self, int fact) noexcept:
        """The public fact that this one is the negation of, or NONE."""
        cdef int gate = fact - 64 * self.task.own_words
        if gate < 0 or self.task.gate[gate] != NOT_GATE or self.task.inputs.at(gate)[0] >= self.task.public_facts:
            return NONE
        return self.task.inputs.at(gate)[0]

    cdef int number(self, int action) except -2:
        cdef Task task = self.task
        cdef vector[uint32_t] side = vector[uint32_t](4)
        cdef int first = task.first_effect[action], effect, fact, i
        for effect in range(first + 1, task.first_effect[action + 1]):
            if touches(task.condition, effect, self.public.data()) or touches(task.add, effect, self.public.data()):
                return NONE
            if touches(task.delete, effect, self.public.data()):
                return NONE
        self.add_public(task.pre, action, side, 0)
        for i in range(side[0], task.pre.size(action)):
            fact = task.pre.at(action)[i]
            if has(self.public.data(), fact):
                if self.negated(fact) == NONE:
                    return NONE
                side.push_back(self.negated(fact))
        sort(side.begin() + 4 + side[0], side.end())
        side[1] = side.size() - 4 - side[0]
        self.add_public(task.add, first, side, 2)
        self.add_public(task.delete, first, side, 3)
        return self.sides.intern(side.data())

    cdef int add_public(self, Lists lists, int index, vector[uint32_t]& side, int part) except -1:
        cdef int i
        for i in range(lists.size(index)):
            if lists.at(index)[i] < self.task.public_facts:
                side.push_back(lists.at(index)[i])
                side[part] += 1
        return 0
