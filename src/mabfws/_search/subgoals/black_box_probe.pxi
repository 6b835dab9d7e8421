# Finding out what a black box could supply.

cdef enum:
    MAX_SEARCHES = 3  # from one state


@cython.final
cdef class BlackBoxProbe:
    """Short searches from one state, to which the facts that peers can supply are added as they become known."""

    cdef SubgoalQueue queue
    cdef Task task
    cdef vector[word] state, given
    cdef vector[double] weight  # by fact: of the nearest path to it
    cdef vector[vector[int]] needs  # by fact: the given facts that this path relies on
    cdef bint is_truncated  # the last search was too long to finish, so there may be paths that it has not seen
    cdef set goals  # they are seldom a means, and not worth another search
    cdef int searches

    def __init__(self, SubgoalQueue queue, int index):
        self.queue, self.task = queue, queue.task
        self.state.assign(queue.registry.state(index), queue.registry.state(index) + self.task.words + 1)
        self.given, self.goals = self.state, set(self.task.goals)
        self.weight.assign(self.task.facts, INFINITY)
        self.needs.resize(self.task.facts)

    cdef vector[int] ask(self, vector[uint32_t]& offered) except *:
        """Return the facts to which a path is newly found."""
        cdef vector[int] new_facts, found
        cdef PrivateSearch search
        cdef int fact
        for fact in offered:
            if not has(self.given.data(), fact) and self.weight[fact] == INFINITY and fact not in self.goals:
                put(self.given.data(), fact)
                new_facts.push_back(fact)
        if self.searches and (new_facts.empty() or self.searches >= MAX_SEARCHES):
            return found
        self.searches += 1
        search = self.run_search(2)
        return self.read(search if self.is_truncated else self.run_search(ANY_WIDTH), new_facts)

    cdef PrivateSearch run_search(self, int width):
        cdef PrivateSearch search = PrivateSearch(self.queue.action_index, width, False)
        cdef int index
        search.max_nodes = min(search.max_nodes, <size_t>MAX_PROBED_NODES)
        search.add(self.given.data(), NONE, NONE, 0)
        index = search.next()
        while index != NONE:
            self.queue.expand(search, index, vector[Subgoal](), vector[int](), True)
            index = search.next()
        self.is_truncated = search.states.size >= search.max_nodes
        return search

    cdef vector[int] read(self, PrivateSearch search, const vector[int]& new_facts) except *:
        cdef vector[int] facts = vector[int](self.task.facts), nearest = vector[int](self.task.facts, NONE), found
        cdef int reached, fact, i
        for reached in range(<int>search.states.size):
            for i in range(list_facts(search.states.at(reached), self.given.data(), self.task.own_words, facts.data())):
                fact = facts[i]
                if nearest[fact] == NONE or search.node(reached).weight < search.node(nearest[fact]).weight:
                    nearest[fact] = reached
        for fact in range(self.task.facts):
            if nearest[fact] != NONE and self.weight[fact] == INFINITY and has(self.task.black_box_adds.data(), fact):
                self.weight[fact] = search.node(nearest[fact]).weight
                self.needs[fact] = self.used_up(search.states.at(nearest[fact]))
                if self.needs[fact].empty():  # then it has only read some, and nothing shows which
                    self.needs[fact] = new_facts
                found.push_back(fact)
        return found

    cdef vector[int] used_up(self, const word* end) except *:
        cdef vector[int] facts
        cdef int fact
        for fact in range(self.task.public_facts):
            if has(self.given.data(), fact) and not has(self.state.data(), fact) and not has(end, fact):
                facts.push_back(fact)
        return facts
