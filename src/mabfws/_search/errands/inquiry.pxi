# Finding out what a black box could supply.

cdef enum:
    MOST_SEARCHES = 3  # from one state


@cython.final
cdef class Inquiry:
    """Short searches from one state, to which the facts that peers can supply are added as they become known."""

    cdef Agenda agenda
    cdef Task task
    cdef vector[word] state, given
    cdef vector[double] weight  # by fact: of the nearest way to it
    cdef vector[vector[int]] needs  # by fact: the given facts that this way relies on
    cdef bint is_cut  # the last search was too long to finish, so there may be ways that it has not seen
    cdef set goals  # they are seldom a means, and not worth another search
    cdef int searches

    def __init__(self, Agenda agenda, int index):
        self.agenda, self.task = agenda, agenda.task
        self.state.assign(agenda.store.state(index), agenda.store.state(index) + self.task.words + 1)
        self.given, self.goals = self.state, set(self.task.goals)
        self.weight.assign(self.task.facts, INFINITY)
        self.needs.resize(self.task.facts)

    cdef vector[int] ask(self, vector[uint32_t]& told) except *:
        """Return the facts to which a way is newly found."""
        cdef vector[int] news, found
        cdef Walk walk
        cdef int fact
        for fact in told:
            if not has(self.given.data(), fact) and self.weight[fact] == INFINITY and fact not in self.goals:
                put(self.given.data(), fact)
                news.push_back(fact)
        if self.searches and (news.empty() or self.searches >= MOST_SEARCHES):
            return found
        self.searches += 1
        walk = self.search(2)
        return self.read(walk if self.is_cut else self.search(ANY_WIDTH), news)

    cdef Walk search(self, int width):
        cdef Walk walk = Walk(self.agenda.repertoire, width, False)
        cdef int index
        walk.most = min(walk.most, <size_t>MOST_ASKED)
        walk.add(self.given.data(), NONE, NONE, 0)
        index = walk.next()
        while index != NONE:
            self.agenda.expand(walk, index, vector[Errand](), vector[int](), True)
            index = walk.next()
        self.is_cut = walk.states.size >= walk.most
        return walk

    cdef vector[int] read(self, Walk walk, const vector[int]& news) except *:
        cdef vector[int] facts = vector[int](self.task.facts), nearest = vector[int](self.task.facts, NONE), found
        cdef int reached, fact, i
        for reached in range(<int>walk.states.size):
            for i in range(list_facts(walk.states.at(reached), self.given.data(), self.task.own_words, facts.data())):
                fact = facts[i]
                if nearest[fact] == NONE or walk.way(reached).weight < walk.way(nearest[fact]).weight:
                    nearest[fact] = reached
        for fact in range(self.task.facts):
            if nearest[fact] != NONE and self.weight[fact] == INFINITY and has(self.task.opaque_adds.data(), fact):
                self.weight[fact] = walk.way(nearest[fact]).weight
                self.needs[fact] = self.used_up(walk.states.at(nearest[fact]))
                if self.needs[fact].empty():  # then it has only read some, and nothing shows which
                    self.needs[fact] = news
                found.push_back(fact)
        return found

    cdef vector[int] used_up(self, const word* end) except *:
        cdef vector[int] facts
        cdef int fact
        for fact in range(self.task.public_facts):
            if has(self.given.data(), fact) and not has(self.state.data(), fact) and not has(end, fact):
                facts.push_back(fact)
        return facts
