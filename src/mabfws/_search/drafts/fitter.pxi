# Fitting one goal's steps into a draft.

cdef enum:
    AIMLESS = 4  # what it counts against a point that nothing in it is for this goal alone
    MOST_SPENDS = 7
    MOST_POINT_WORK = 30_000_000  # the rest of its insertions are then left out, as the other lanes wait meanwhile
    BROKEN = 0
    RUNS = 1
    REACHES = 2


cdef struct Insertion:
    int parent  # the one before it, or 0 for none
    int place  # it comes before this step of the draft
    int side, actor
    bint spends  # it changes the actor's private state


@cython.final
cdef class Fitter:
    """One agent's side. Every agent has the same draft and the same list of insertions, and adds only its own.

    A *point* is an insertion, with those before it, and a place at or after its own. From there the agent may pass the
    draft's next step, or insert one that leaves the rest runnable and the earlier goals true. After another's
    insertion it tries only the steps that have become possible. A point must be novel at its place, by how it differs
    from the draft there. The fewer of those differences other goals need, the better.
    """

    cdef Task task
    cdef Ways ways
    cdef Sides sides
    cdef Relevance relevance
    cdef int me, agents, goal
    cdef vector[int] kept  # goals
    cdef vector[Insertion] draft, insertions
    cdef vector[word] public  # by place: the draft's public facts
    cdef vector[int] way_at  # and this agent's way
    cdef vector[int] candidates  # own sides that serve the goal
    cdef priority_queue[Entry] open
    cdef Table seen
    cdef size_t told  # how many insertions the others know
    # The point in hand.
    cdef vector[word] state, trial
    cdef int way, depth
    cdef vector[int] spends, features, special
    cdef readonly int64_t expanded, generated
    cdef int64_t own_work, most_work

    def __init__(self, Ways ways, Relevance relevance, int me, int agents):
        self.task, self.ways, self.sides, self.relevance = ways.task, ways, ways.outlook.sides, relevance
        self.me, self.agents, self.seen = me, agents, Table(1)

    @property
    def work(self):
        return self.spent()

    cdef inline int64_t spent(self) noexcept:
        return self.own_work + self.ways.work() + self.relevance.work

    @property
    def memory(self):
        return self.seen.memory() + sizeof(Insertion) * self.insertions.size() + sizeof(Entry) * self.open.size()

    @property
    def size(self):
        return self.insertions.size()

    @property
    def has_points(self):
        return not self.open.empty()

    def clear(self):
        self.draft.clear()

    def begin(self, int goal, kept):
        """Start to fit a goal in, keeping these others."""
        cdef Outlook outlook = self.ways.outlook
        cdef Insertion step
        cdef int side, i
        self.ways.trim()
        self.goal, self.kept, self.seen, self.told = goal, kept, Table(1), 1
        self.insertions.assign(1, Insertion(0, 0, NONE, NONE, False))
        self.state.assign(self.task.init.begin(), self.task.init.begin() + self.task.public_words)
        self.way, self.public = 0, self.state
        self.way_at.assign(1, 0)
        for step in self.draft:
            if not self.run(step):
                raise MalformedError("a draft that does not run")
            self.public.insert(self.public.end(), self.state.begin(), self.state.end())
            self.way_at.push_back(self.way)
        self.candidates.clear()
        for side in range(outlook.actions.count()):
            for i in range(outlook.actions.size(side)):
                if self.relevance.serves(outlook.actions.at(side)[i], goal):
                    self.candidates.push_back(side)
                    break
        self.own_work += 20 * self.task.actions
        self.open = priority_queue[Entry]()
        self.restore(0, 0)
        self.offer(0, 0)

    cdef inline bint run(self, Insertion step) except -1:
        self.own_work += 15
        if not self.sides.allows(step.side, self.state.data()):
            return False
        self.sides.apply(step.side, self.state.data())
        if step.actor == self.me:
            self.way = self.ways.follow(self.way, step.side).way
        return self.way != NONE

    cdef vector[Insertion] path_to(self, int insertion) except *:
        """Latest first."""
        cdef vector[Insertion] path
        while insertion:
            path.push_back(self.insertions[insertion])
            insertion = path.back().parent
        return path

    cdef int restore(self, int insertion, int place) except -1:
        cdef vector[Insertion] path = self.path_to(insertion)
        cdef int at = place if path.empty() else path.back().place, words = self.task.public_words
        cdef bint runs = True
        self.state.assign(self.public.begin() + at * words, self.public.begin() + (at + 1) * words)
        self.way, self.depth = self.way_at[at], path.size()
        self.spends.assign(self.agents, 0)
        while runs and (at < place or not path.empty()):
            if not path.empty() and path.back().place == at:
                runs = self.run(path.back())
                self.spends[path.back().actor] += path.back().spends
                path.pop_back()
            else:
                runs, at = self.run(self.draft[at]), at + 1
        self.own_work += 150
        if not runs:
            raise MalformedError("an inserted step that breaks the draft")
        return 0

    cdef inline bint meets(self, int goal) except -1:
        """At the draft's end. Another agent's private goals are for it to judge."""
        cdef int count = self.relevance.goals.size(), literal
        if goal >= count:
            return goal - count == self.me and self.ways.follow(self.way, FINISH).way != NONE
        literal = self.relevance.goals[goal]
        return has(self.state.data(), literal % self.task.facts) != (literal >= self.task.facts)

    cdef int run_the_rest(self, size_t place) except -1:
        cdef int goal, count = self.relevance.goals.size()
        while place < self.draft.size():
            if self.spent() > self.most_work or not self.run(self.draft[place]):
                return BROKEN
            place += 1
        for goal in self.kept:
            if (goal < count or goal - count == self.me) and not self.meets(goal):
                return BROKEN
        return REACHES if self.meets(self.goal) else RUNS

    cdef inline int note(self, int literal) except -1:
        """Return whether other goals need it."""
        cdef bint is_shared = self.relevance.is_shared(literal, self.goal)
        if has(self.relevance.row(literal), self.goal):
            self.features.push_back(literal)
            if not is_shared:
                self.special.push_back(literal)
        return is_shared

    cdef int compare(self, int place) except -1:
        """List how the point in hand differs from the draft, and return its rank."""
        cdef const word* base = self.public.data() + place * self.task.public_words
        cdef int i, fact, outcome, shared = 0
        cdef word rest
        self.features.clear()
        self.special.clear()
        for i in range(self.task.public_fluents()):
            outcome = outcome_of(self.task.figures.arithmetic.value(i, self.state.data()), self.task.figures.arithmetic.value(i, base))
            if outcome == LESS or outcome == MORE:
                shared += self.note(2 * i + (outcome == LESS))
        for i in range(words_for(self.task.public_facts)):
            rest = self.state[i] ^ base[i]
            while rest:
                fact = 64 * i + lowest_bit(rest)
                shared += self.note(fact if has(self.state.data(), fact) else self.task.facts + fact)
                rest &= rest - 1
        for i in range(self.ways.roads.width):
            rest = self.ways.cheapest_state(self.way)[i] & ~self.ways.cheapest_state(self.way_at[place])[i]
            rest &= self.task.plain[self.task.public_words + i]
            while rest:
                self.note(64 * (self.task.public_words + i) + lowest_bit(rest))
                rest &= rest - 1
        for i in range(self.agents):
            if self.spends[i]:
                shared += 1
                self.features.push_back(2 * self.task.facts + (MOST_SPENDS + 1) * i + min(self.spends[i], <int>MOST_SPENDS))
        self.own_work += 60 + 2 * self.task.public_words + 10 * self.features.size()
        return shared + AIMLESS * self.special.empty()

    cdef int is_novel(self, int place, bint record) except -1:
        """Of what `compare` listed. Single facts count, and pairs in which one is for this goal alone."""
        cdef int feature, other
        cdef bint found = False
        for feature in self.features:
            found |= self.is_unseen(place, feature, feature, record)
            for other in range(<int>self.special.size()):
                found |= self.is_unseen(place, self.special[other], feature, record)
            if found and not record:
                break
        return found

    cdef inline int is_unseen(self, word place, word first, word second, bint record) except -1:
        cdef word key = mix(first << 32 | second) + place
        self.own_work += 15
        if not record:
            return self.seen.find(&key) == NONE
        self.seen.intern(&key)
        return self.seen.fresh

    cdef int offer(self, int insertion, int place) except -1:
        """Queue the point in hand, if it is novel or on the draft itself."""
        cdef word rank = self.compare(place)
        if self.is_novel(place, True) or not insertion:
            self.open.push(Entry(~(rank << 32 | self.depth), ~(<word>insertion << 32 | place)))
        return 0

    def search(self, int64_t budget):
        """Return an insertion after which the goal holds, 0 if it holds as it is, or None."""
        cdef int64_t until = self.work + budget
        cdef int insertion, place, found
        self.restore(0, self.draft.size())
        if self.meets(self.goal):
            return 0
        while not self.open.empty() and self.spent() < until:
            insertion, place = ~self.open.top().second >> 32, <uint32_t>~self.open.top().second
            self.open.pop()
            found = self.expand(insertion, place)
            if found != NONE:
                return found
        return None

    cdef int expand(self, int insertion, int place) except -2:
        cdef vector[word] origin
        cdef Insertion step
        cdef int side, way, outcome
        cdef bint only_enabled = insertion and self.insertions[insertion].actor != self.me
        self.restore(insertion, place)
        origin, way = self.state, self.way
        self.expanded += 1
        self.most_work = self.spent() + MOST_POINT_WORK
        if <size_t>place < self.draft.size() and self.run(self.draft[place]):
            self.offer(insertion, place + 1)
        self.depth += 1
        self.own_work += 4 * self.candidates.size()
        for side in self.candidates:
            if self.spent() > self.most_work:
                break
            if not self.sides.allows(side, origin.data()):
                continue
            if only_enabled and self.sides.allows(side, self.public.data() + place * self.task.public_words):
                continue
            self.state, self.way, step = origin, way, Insertion(insertion, place, side, self.me, False)
            if not self.run(step):
                continue
            self.generated += 1
            step.spends = self.way != way
            self.spends[self.me] += step.spends
            self.compare(place)
            outcome = self.judge(place) if self.is_novel(place, False) else BROKEN
            if outcome != BROKEN:
                self.insertions.push_back(step)
                self.offer(self.insertions.size() - 1, place)
            self.spends[self.me] -= step.spends
            if outcome == REACHES:
                return self.insertions.size() - 1
        return NONE

    cdef int judge(self, int place) except -1:
        """`run_the_rest`, but it keeps the point in hand."""
        cdef int way = self.way, outcome
        self.trial = self.state
        outcome = self.run_the_rest(place)
        self.state.swap(self.trial)
        self.way = way
        return outcome

    def tell(self):
        """This agent's new insertions: three numbers for each, which are its parent, place and `spends`; and their sides."""
        cdef vector[uint32_t] numbers, sides
        cdef Insertion step
        while self.told < self.insertions.size():
            step = self.insertions[self.told]
            numbers.push_back(step.parent)
            numbers.push_back(step.place)
            numbers.push_back(step.spends)
            self.sides.write(step.side, sides)
            self.told += 1
        return numbers, sides

    def hear(self, int actor, vector[uint32_t] numbers, vector[uint32_t] sides):
        cdef vector[int] read = self.sides.read(sides, (numbers.size() + 2) // 3)
        cdef uint32_t parent, place
        cdef size_t i
        for i in range(read.size()):
            parent, place = numbers[3 * i], numbers[3 * i + 1] if 3 * i + 2 < numbers.size() else -1
            if parent >= self.told or not <uint32_t>self.insertions[parent].place <= place <= self.draft.size():
                raise MalformedError("a step inserted out of place")
            self.insertions.push_back(Insertion(parent, place, read[i], actor, numbers[3 * i + 2] != 0))
            self.restore(self.told, place)
            self.offer(self.told, place)
            self.told += 1

    def adopt(self, size_t insertion):
        """Make an insertion, and those before it, part of the draft."""
        cdef Insertion step
        if insertion >= self.insertions.size():
            raise MalformedError("a step that was never inserted")
        for step in self.path_to(insertion):
            self.draft.insert(self.draft.begin() + step.place, step)

    def fair_copy(self):
        """The draft's actors, and its sides."""
        cdef vector[uint32_t] sides
        cdef Insertion step
        actors = []
        for step in self.draft:
            actors.append(step.actor)
            self.sides.write(step.side, sides)
        return actors, sides
