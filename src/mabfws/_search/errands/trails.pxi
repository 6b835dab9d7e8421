# Errands for agents that tell each other nothing but states.

cdef enum:
    MOST_TRAIL_WORDS = 1 << 23  # of the states in one exploration
    MOST_TRAIL_STATES = 50_000


@cython.final
cdef class Trails:
    """From one *root* state, agents take turns to show a state for each public fact that nobody has shown yet.

    Each goes on from the root, and from each state whose new facts it can use. Everybody sees every state, and can tell
    from its tokens and facts which earlier one it most likely came from. An agent's errands are its public steps on the
    *trails* from the root to the states that first showed the goals.
    """

    cdef Agenda agenda
    cdef Repertoire repertoire
    cdef Task task
    cdef Store store
    cdef Successors successors
    cdef int root
    cdef vector[word] known, wanted  # public facts
    cdef vector[int] shown, turn_start, sender  # state ids; for each, the place of its turn's first, and who showed it
    cdef vector[int] ends, made  # the states that showed goals; those of this turn
    cdef vector[uint8_t] is_tried  # by face
    cdef size_t followed  # how many of `shown` this agent has gone on from
    cdef int quota
    cdef bint has_left_root
    cdef readonly int missing  # goals
    cdef int64_t own_work

    def __init__(self, Agenda agenda, int root, goals):
        self.agenda, self.repertoire, self.task, self.store = agenda, agenda.repertoire, agenda.task, agenda.store
        self.root, self.successors = self.store.known(root), Successors(self.task)
        self.known.assign(self.store.state(root), self.store.state(root) + self.task.public_words)
        unmet = [goal for goal in goals if not has(self.known.data(), goal)]
        self.wanted, self.missing = packed(unmet, self.task.public_words), len(unmet)
        self.is_tried.resize(self.repertoire.faces)
        self.shown, self.turn_start, self.sender, self.followed = [root], [0], [-1], 1
        agenda.clear()

    @property
    def work(self):
        return self.own_work + self.successors.work

    @property
    def is_too_long(self):
        return self.shown.size() > MOST_TRAIL_STATES or self.shown.size() * self.task.words > MOST_TRAIL_WORDS

    @property
    def has_more(self):
        return not self.task.is_opaque and (not self.has_left_root or self.followed < self.shown.size())

    @property
    def nearest(self):
        """The first of the states shown that have the fewest goals left."""
        return min([self.root] + list(self.ends), key=self.store.goals_left)

    def hear(self, int sender, vector[int] states):
        """Take in one turn's states. Those nearest to the root count first, so that all agents pick the same ends."""
        cdef vector[pair[Entry, int]] ranked
        cdef int start = self.shown.size(), index, goals, word_at
        cdef size_t i
        for index in states:
            ranked.push_back(pair[Entry, int](Entry(self.distance(self.store.known(index), self.root), self.store.public_rank(index, False).second << 32), index))
        sort(ranked.begin(), ranked.end())
        for i in range(ranked.size()):
            index, goals = ranked[i].second, 0
            self.shown.push_back(index)
            self.turn_start.push_back(start)
            self.sender.push_back(sender)
            for word_at in range(self.task.public_words):
                goals += count_bits(self.wanted[word_at] & self.store.state(index)[word_at])
                self.wanted[word_at] &= ~self.store.state(index)[word_at]
                self.known[word_at] |= self.store.state(index)[word_at]
            if goals:
                self.ends.push_back(index)
                self.missing -= goals
        self.own_work += 8 * states.size() * self.task.words

    cdef inline int distance(self, int one, int other) noexcept:
        cdef int i, count = 0
        for i in range(self.task.public_words):
            count += count_bits((self.store.state(one)[i] ^ self.store.state(other)[i]) & self.task.plain[i])
        return count

    def explore(self, int quota, int64_t budget):
        """This agent's turn. It ends early after `quota` goals, so that others get their share. Return its states."""
        cdef int64_t until = self.own_work + budget
        cdef size_t own = 0
        self.quota = quota
        self.made.clear()
        while not self.task.is_opaque and self.quota > 0 and self.own_work < until:
            if own < self.made.size():
                self.go_on_from(self.made[own], until)
                own += 1
            elif not self.has_left_root:
                self.has_left_root = self.go_on_from(self.root, until)
            elif self.followed < self.shown.size():
                self.followed += self.go_on_from(self.shown[self.followed], until)
            else:
                break
        return self.made

    cdef int go_on_from(self, int start, int64_t until) except -1:
        """Try each public step that moves lead to, and that needs a fact that is new there. Return whether that is all."""
        cdef vector[word] fresh = vector[word](self.task.words)
        cdef vector[int] facts = vector[int](self.task.facts)
        cdef int count = list_facts(self.store.state(start), self.store.state(self.root), self.task.public_words, facts.data())
        cdef int i, index, action, first
        cdef bint is_of_use = start == self.root
        cdef Successors successors
        cdef Walk walk
        self.own_work += 200 + self.task.facts // 4
        for i in range(count):
            put(fresh.data(), facts[i])
            is_of_use |= self.repertoire.relaxed.users.size(facts[i]) > 0
        if not is_of_use:
            return True
        walk, successors = Walk(self.repertoire, 1 + (start == self.root), True), Successors(self.task)
        walk.add(self.store.state(start), NONE, NONE, 0)
        index = walk.next()
        while index != NONE:
            successors.begin(walk.states.at(index))
            while successors.has_more():
                action = successors.upcoming()
                if not walk.takes(action) and not self.is_first_step(action, start, fresh.data()):
                    successors.skip()
                    continue
                successors.advance()
                self.own_work += 100 + 6 * self.task.words
                if self.repertoire.is_move[action]:
                    walk.add(successors.state.data(), index, action, successors.cost)
                    continue
                if self.quota <= 0 or self.own_work >= until:
                    return False
                self.is_tried[self.face_of(action)] = True
                first = self.store.follow(walk.store_path(self.store, start, index), action, successors.cost, successors.state.data())
                if first != NONE:
                    self.show(first)
                    self.carry_on(first)
            index = walk.next()
        return True

    cdef inline int face_of(self, int action) noexcept:
        return self.repertoire.face[self.task.first_effect[action]]

    cdef inline bint is_first_step(self, int action, int start, const word* fresh) noexcept:
        if self.repertoire.is_move[action] or self.is_tried[self.face_of(action)]:
            return False
        return start == self.root or touches(self.task.pre, action, fresh)

    cdef int carry_on(self, int start) except -1:
        """After a first step: each step that moves lead to, and that adds a public fact that nobody has shown."""
        cdef Walk walk = Walk(self.repertoire, 1, True)
        cdef int index, action
        walk.add(self.store.state(start), NONE, NONE, 0)
        index = walk.next()
        while index != NONE:
            self.successors.begin(walk.states.at(index))
            while self.successors.has_more():
                action = self.successors.upcoming()
                if not walk.takes(action) and not self.shows_more(action):
                    self.successors.skip()
                    continue
                self.successors.advance()
                self.own_work += 100 + 6 * self.task.words
                if self.repertoire.is_move[action]:
                    walk.add(self.successors.state.data(), index, action, self.successors.cost)
                else:
                    self.show(self.store.follow(walk.store_path(self.store, start, index), action, self.successors.cost, self.successors.state.data()))
            index = walk.next()
        return 0

    cdef bint shows_more(self, int action) noexcept:
        cdef int effect = self.task.first_effect[action], i, fact
        for i in range(self.task.add.size(effect)):
            fact = self.task.add.at(effect)[i]
            if 2 * self.task.public_fluents() <= fact < self.task.public_facts and not has(self.known.data(), fact):
                return True
        return False

    cdef int show(self, int index) except -1:
        cdef word fresh, any = 0
        cdef int i
        for i in range(0 if index == NONE else self.task.public_words):
            fresh = self.store.state(index)[i] & ~self.known[i] & self.task.plain[i]
            self.known[i] |= fresh
            self.quota -= count_bits(fresh & self.wanted[i])
            any |= fresh
        if any:
            self.made.push_back(index)
        return 0

    def hand_out(self):
        """Give the agenda this agent's errands, and its private goals."""
        cdef ordered_map[int, int] place_of
        cdef vector[uint8_t] is_taken = vector[uint8_t](self.repertoire.faces), is_walked = vector[uint8_t](len(self.store))
        cdef int index, action, place
        for place in reversed(range(<int>self.shown.size())):
            place_of[self.shown[place]] = place
        for index in self.ends:
            while index not in (NONE, self.root) and not is_walked[index]:
                is_walked[index], action = True, self.store.node(index).action
                if action < 0:
                    index = self.likely_parent(place_of[index]) if place_of.count(index) else NONE
                    continue
                if not self.repertoire.is_move[action] and not is_taken[self.face_of(action)]:
                    is_taken[self.face_of(action)] = True
                    self.agenda.add(self.repertoire.first_step + self.task.first_effect[action], NO_PURPOSE)
                index = self.store.node(index).parent
        for place in range(self.task.public_goals, <int>self.task.goals.size()):
            self.agenda.add(NONE, self.task.goals[place])

    cdef int likely_parent(self, int place) noexcept:
        """Of the states of earlier turns with the same tokens but for the sender's, the latest of those most alike."""
        cdef const word* state = self.store.state(self.shown[place])
        cdef const uint32_t* members = self.store.tokens.members(state[self.task.words])
        cdef const word* other
        cdef int best = NONE, least = 1 << 30, earlier, agent
        for earlier in reversed(range(self.turn_start[place])):
            other = self.store.state(self.shown[earlier])
            for agent in range(self.store.tokens.agents):
                if agent != self.sender[place] and members[agent] != self.store.tokens.members(other[self.task.words])[agent]:
                    break
            else:
                if memcmp(state + self.task.public_words, other + self.task.public_words, 8 * self.store.tokens.issued.width) == 0:
                    if self.distance(self.shown[place], self.shown[earlier]) < least:
                        best, least = self.shown[earlier], self.distance(self.shown[place], self.shown[earlier])
        self.own_work += 10 * self.turn_start[place]
        return best
