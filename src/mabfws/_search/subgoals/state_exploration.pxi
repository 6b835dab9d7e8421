# Subgoals for agents that tell each other nothing but states.

cdef enum:
    MAX_EXPLORED_WORDS = 1 << 23  # of the states in one exploration
    MAX_EXPLORED_STATES = 50_000


@cython.final
cdef class StateExploration:
    """From one *root* state, agents take turns to announce a state for each public fact that none has had yet.

    Each goes on from the root, and from each state whose new facts it can use. Everybody sees every state, and can tell
    from its tokens and facts which earlier one it most likely came from. An agent's subgoals are its public steps on
    the paths from the root to the states that first had the goals.
    """

    cdef SubgoalQueue queue
    cdef ActionIndex action_index
    cdef Task task
    cdef StateRegistry registry
    cdef SuccessorGenerator successors
    cdef int root
    cdef vector[word] known, wanted  # public facts
    # state ids; for each, the place of its turn's first, and who announced it
    cdef vector[int] announced, turn_start, sender
    cdef vector[int] ends, made  # the states that first had goals; those of this turn
    cdef vector[uint8_t] is_tried  # by signature
    cdef size_t followed  # how many of `announced` this agent has explored from
    cdef int quota
    cdef bint has_left_root
    cdef readonly int missing  # goals
    cdef int64_t own_work

    def __init__(self, SubgoalQueue queue, int root, goals):
        self.queue, self.action_index, self.task, self.registry = queue, queue.action_index, queue.task, queue.registry
        self.root, self.successors = self.registry.checked_id(root), SuccessorGenerator(self.task)
        self.known.assign(self.registry.state(root), self.registry.state(root) + self.task.public_words)
        unmet = [goal for goal in goals if not has(self.known.data(), goal)]
        self.wanted, self.missing = packed(unmet, self.task.public_words), len(unmet)
        self.is_tried.resize(self.action_index.signatures)
        self.announced, self.turn_start, self.sender, self.followed = [root], [0], [-1], 1
        queue.clear()

    @property
    def work(self):
        return self.own_work + self.successors.work

    @property
    def is_too_long(self):
        return self.announced.size() > MAX_EXPLORED_STATES or self.announced.size() * self.task.words > MAX_EXPLORED_WORDS

    @property
    def has_more(self):
        return not self.task.is_black_box and (not self.has_left_root or self.followed < self.announced.size())

    @property
    def nearest(self):
        """The first of the states announced that have the fewest goals left."""
        return min([self.root] + list(self.ends), key=self.registry.goals_left)

    def receive(self, int sender, vector[int] states):
        """Take in one turn's states. Those nearest to the root count first, so that all agents pick the same ends."""
        cdef vector[pair[Entry, int]] ranked
        cdef int start = self.announced.size(), index, goals, word_at
        cdef size_t i
        for index in states:
            ranked.push_back(
                pair[Entry, int](
                    Entry(
                        self.distance(self.registry.checked_id(index), self.root),
                        self.registry.public_rank(index, False).second << 32,
                    ),
                    index,
                )
            )
        sort(ranked.begin(), ranked.end())
        for i in range(ranked.size()):
            index, goals = ranked[i].second, 0
            self.announced.push_back(index)
            self.turn_start.push_back(start)
            self.sender.push_back(sender)
            for word_at in range(self.task.public_words):
                goals += count_bits(self.wanted[word_at] & self.registry.state(index)[word_at])
                self.wanted[word_at] &= ~self.registry.state(index)[word_at]
                self.known[word_at] |= self.registry.state(index)[word_at]
            if goals:
                self.ends.push_back(index)
                self.missing -= goals
        self.own_work += 8 * states.size() * self.task.words

    cdef inline int distance(self, int one, int other) noexcept:
        cdef int i, count = 0
        for i in range(self.task.public_words):
            count += count_bits((self.registry.state(one)[i] ^ self.registry.state(other)[i]) & self.task.fact_mask[i])
        return count

    def explore(self, int quota, int64_t budget):
        """This agent's turn. It ends early after `quota` goals, so that others get their share. Return its states."""
        cdef int64_t until = self.own_work + budget
        cdef size_t own = 0
        self.quota = quota
        self.made.clear()
        while not self.task.is_black_box and self.quota > 0 and self.own_work < until:
            if own < self.made.size():
                self.explore_from(self.made[own], until)
                own += 1
            elif not self.has_left_root:
                self.has_left_root = self.explore_from(self.root, until)
            elif self.followed < self.announced.size():
                self.followed += self.explore_from(self.announced[self.followed], until)
            else:
                break
        return self.made

    cdef int explore_from(self, int start, int64_t until) except -1:
        """Try each public step that moves lead to, and that needs a fact that is new there.

        Return whether that is all.
        """
        cdef vector[word] new_facts = vector[word](self.task.words)
        cdef vector[int] facts = vector[int](self.task.facts)
        cdef int count = list_facts(self.registry.state(start), self.registry.state(self.root), self.task.public_words, facts.data())
        cdef int i, index, action, first
        cdef bint is_of_use = start == self.root
        cdef SuccessorGenerator successors
        cdef PrivateSearch search
        self.own_work += 200 + self.task.facts // 4
        for i in range(count):
            put(new_facts.data(), facts[i])
            is_of_use |= self.action_index.relaxed.precondition_of.size(facts[i]) > 0
        if not is_of_use:
            return True
        search = PrivateSearch(self.action_index, 1 + (start == self.root), True)
        successors = SuccessorGenerator(self.task)
        search.add(self.registry.state(start), NONE, NONE, 0)
        index = search.next()
        while index != NONE:
            successors.begin(search.states.at(index))
            while successors.has_more():
                action = successors.upcoming()
                if not search.takes(action) and not self.is_first_step(action, start, new_facts.data()):
                    successors.skip()
                    continue
                successors.advance()
                self.own_work += 100 + 6 * self.task.words
                if self.action_index.is_move[action]:
                    search.add(successors.state.data(), index, action, successors.cost)
                    continue
                if self.quota <= 0 or self.own_work >= until:
                    return False
                self.is_tried[self.signature_of(action)] = True
                first = self.registry.successor_id(
                    search.register_path(self.registry, start, index), action, successors.cost, successors.state.data()
                )
                if first != NONE:
                    self.announce(first)
                    self.explore_after_step(first)
            index = search.next()
        return True

    cdef inline int signature_of(self, int action) noexcept:
        return self.action_index.signature[self.task.first_effect[action]]

    cdef inline bint is_first_step(self, int action, int start, const word* new_facts) noexcept:
        if self.action_index.is_move[action] or self.is_tried[self.signature_of(action)]:
            return False
        return start == self.root or touches(self.task.pre, action, new_facts)

    cdef int explore_after_step(self, int start) except -1:
        """After a first step: each step that moves lead to, and that adds a public fact that no announced state has."""
        cdef PrivateSearch search = PrivateSearch(self.action_index, 1, True)
        cdef int index, action
        search.add(self.registry.state(start), NONE, NONE, 0)
        index = search.next()
        while index != NONE:
            self.successors.begin(search.states.at(index))
            while self.successors.has_more():
                action = self.successors.upcoming()
                if not search.takes(action) and not self.adds_unknown_fact(action):
                    self.successors.skip()
                    continue
                self.successors.advance()
                self.own_work += 100 + 6 * self.task.words
                if self.action_index.is_move[action]:
                    search.add(self.successors.state.data(), index, action, self.successors.cost)
                else:
                    self.announce(
                        self.registry.successor_id(
                            search.register_path(self.registry, start, index),
                            action,
                            self.successors.cost,
                            self.successors.state.data(),
                        )
                    )
            index = search.next()
        return 0

    cdef bint adds_unknown_fact(self, int action) noexcept:
        cdef int effect = self.task.first_effect[action], i, fact
        for i in range(self.task.add.size(effect)):
            fact = self.task.add.at(effect)[i]
            if 2 * self.task.public_fluents() <= fact < self.task.public_facts and not has(self.known.data(), fact):
                return True
        return False

    cdef int announce(self, int index) except -1:
        cdef word new_facts, any = 0
        cdef int i
        for i in range(0 if index == NONE else self.task.public_words):
            new_facts = self.registry.state(index)[i] & ~self.known[i] & self.task.fact_mask[i]
            self.known[i] |= new_facts
            self.quota -= count_bits(new_facts & self.wanted[i])
            any |= new_facts
        if any:
            self.made.push_back(index)
        return 0

    def assign_subgoals(self):
        """Give the queue this agent's subgoals, and its private goals."""
        cdef ordered_map[int, int] place_of
        cdef vector[uint8_t] is_taken = vector[uint8_t](self.action_index.signatures), is_traced = vector[uint8_t](len(self.registry))
        cdef int index, action, place
        for place in reversed(range(<int>self.announced.size())):
            place_of[self.announced[place]] = place
        for index in self.ends:
            while index not in (NONE, self.root) and not is_traced[index]:
                is_traced[index], action = True, self.registry.node(index).action
                if action < 0:
                    index = self.likely_parent(place_of[index]) if place_of.count(index) else NONE
                    continue
                if not self.action_index.is_move[action] and not is_taken[self.signature_of(action)]:
                    is_taken[self.signature_of(action)] = True
                    self.queue.add(self.action_index.first_step + self.task.first_effect[action], NO_TARGET)
                index = self.registry.node(index).parent
        for place in range(self.task.public_goals, <int>self.task.goals.size()):
            self.queue.add(NONE, self.task.goals[place])

    cdef int likely_parent(self, int place) noexcept:
        """Of the states of earlier turns with the same tokens but for the sender's, the latest of those most alike."""
        cdef const word* state = self.registry.state(self.announced[place])
        cdef const uint32_t* members = self.registry.tokens.members(state[self.task.words])
        cdef const word* other
        cdef int best = NONE, least = 1 << 30, earlier, agent
        for earlier in reversed(range(self.turn_start[place])):
            other = self.registry.state(self.announced[earlier])
            for agent in range(self.registry.tokens.agents):
                if agent != self.sender[place] and members[agent] != self.registry.tokens.members(other[self.task.words])[agent]:
                    break
            else:
                if memcmp(state + self.task.public_words, other + self.task.public_words, 8 * self.registry.tokens.issued.width) == 0:
                    if self.distance(self.announced[place], self.announced[earlier]) < least:
                        best = self.announced[earlier]
                        least = self.distance(self.announced[place], self.announced[earlier])
        self.own_work += 10 * self.turn_start[place]
        return best
