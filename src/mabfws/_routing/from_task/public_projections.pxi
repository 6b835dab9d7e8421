# Steps projected onto the public facts and values.

cdef enum:  # in place of a comparison's outcomes
    ADDS = 16
    ASSIGNS = 17
    TERM_CELLS = 10


cdef struct NumericTerm:  # a comparison of a public value, or a change to it, by a constant
    uint32_t fluent, kind
    Ratio constant


@cython.final
cdef class PublicProjections:
    """A step's *projection* is the public facts that it needs true, needs false, adds and deletes, and its
    `NumericTerm`s. Equal projections get one number.

    On the wire a projection is the lengths of those lists, and then their items, each list of facts in rising order. A
    task without public values has no list of terms.
    """

    cdef Task task
    cdef int facts, lists
    cdef Lists needs, needs_false, adds, deletes, terms
    cdef Lists compared, changed  # the fluents in those terms
    cdef Table numbers

    def __init__(self, Task task):
        self.task, self.facts, self.lists = task, task.public_facts, 4 + (task.public_fluents() > 0)
        self.numbers = Table(2)
        self.needs, self.needs_false, self.adds, self.deletes = Lists(), Lists(), Lists(), Lists()
        self.terms, self.compared, self.changed = Lists(), Lists(), Lists()

    cdef inline size_t length(self, const uint32_t* projection) noexcept:
        return <size_t>self.lists + projection[0] + projection[1] + projection[2] + projection[3] + (projection[4] if self.lists > 4 else 0)

    cdef int intern(self, const uint32_t* projection) except -1:
        cdef const uint32_t* items = projection + self.lists
        cdef word key[2]
        cdef int number, i
        cdef NumericTerm term
        key[0], key[1] = 1, 2
        for i in range(<int>self.length(projection)):
            key[0], key[1] = mix(key[0] + projection[i] + 1), mix(3 * key[1] ^ projection[i])
        number = self.numbers.intern(key)
        if not self.numbers.is_new:
            return number
        for i, lists in enumerate((self.needs, self.needs_false, self.adds, self.deletes, self.terms)):
            take_list(lists, items, projection[i] if i < self.lists else 0)
            items += projection[i] if i < self.lists else 0
        for i in range(self.terms.size(number) // TERM_CELLS):
            term = self.term(number, i)
            (self.compared if term.kind < ADDS else self.changed).append(2 * term.fluent)
        self.compared.close()
        self.changed.close()
        return number

    cdef inline NumericTerm term(self, int projection, int index) noexcept:
        cdef NumericTerm term
        memcpy(&term, self.terms.at(projection) + TERM_CELLS * index, sizeof(NumericTerm))
        return term

    cdef vector[int] read(self, const vector[uint32_t]& data, size_t count) except *:
        cdef vector[int] numbers
        cdef size_t at = 0, end, facts_end, i
        cdef NumericTerm term
        while at + self.lists <= data.size():
            end = at + self.length(data.const_data() + at)
            facts_end = end - (data[at + 4] if self.lists > 4 else 0)
            if end > data.size() or (end - facts_end) % TERM_CELLS:
                break
            for i in range(at + self.lists, facts_end):
                if data[i] >= <uint32_t>self.facts:
                    raise MalformedError("a step with a fact that does not exist")
            for i in range(facts_end, end, TERM_CELLS):
                memcpy(&term, data.const_data() + i, sizeof(NumericTerm))
                if term.fluent >= <uint32_t>self.task.public_fluents() or term.kind > ASSIGNS or not is_valid_ratio(term.constant):
                    raise MalformedError("a step with a value that does not exist")
            numbers.push_back(self.intern(data.const_data() + at))
            at = end
        if at != data.size() or numbers.size() != count:
            raise MalformedError("the projections of other steps")
        return numbers

    cdef int write(self, int projection, vector[uint32_t]& out) except -1:
        cdef Lists lists
        every = (self.needs, self.needs_false, self.adds, self.deletes, self.terms)[:self.lists]
        for lists in every:
            out.push_back(lists.size(projection))
        for lists in every:
            out.insert(out.end(), <const uint32_t*>lists.at(projection), <const uint32_t*>lists.at(projection) + lists.size(projection))
        return 0

    cdef inline bint allows(self, int projection, const word* state) noexcept:
        if not self.needs.all_in(projection, state) or touches(self.needs_false, projection, state):
            return False
        return not self.terms.size(projection) or self.terms_hold(projection, state)

    cdef bint terms_hold(self, int projection, const word* state) noexcept:
        cdef Ratio value
        cdef NumericTerm term
        cdef int i
        for i in range(self.terms.size(projection) // TERM_CELLS):
            term = self.term(projection, i)
            value = self.task.numeric.arithmetic.value(term.fluent, state)
            if term.kind < ADDS and not term.kind & outcome_of(value, term.constant):
                return False
            if term.kind == ADDS and not sum_of(value, term.constant).den:
                return False
        return True

    cdef inline void apply(self, int projection, word* state) noexcept:
        cdef NumericTerm term
        cdef int i
        for i in range(self.deletes.size(projection)):
            drop(state, self.deletes.at(projection)[i])
        for i in range(self.adds.size(projection)):
            put(state, self.adds.at(projection)[i])
        for i in range(self.terms.size(projection) // TERM_CELLS):
            term = self.term(projection, i)
            if term.kind == ADDS:
                term.constant = sum_of(self.task.numeric.arithmetic.value(term.fluent, state), term.constant)
            if term.kind >= ADDS:
                self.task.numeric.arithmetic.set_value(term.fluent, state, term.constant)


cdef inline int take_list(Lists lists, const uint32_t* items, size_t count) except -1:
    lists.items.insert(lists.items.end(), <const int*>items, <const int*>items + count)
    return lists.close()
