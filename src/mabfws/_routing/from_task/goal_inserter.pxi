# Inserting one goal's steps into a partial plan.

cdef enum:
    UNSPECIFIC_PENALTY = 4  # for a node in which nothing is for this goal alone
    MAX_PRIVATE_CHANGES = 7
    MAX_NODE_WORK = 30_000_000  # the rest of its insertions are then left out, as the other searches wait meanwhile
    BROKEN = 0
    RUNS = 1
    REACHES = 2


cdef struct Insertion:
    int parent  # the one before it, or 0 for none
    int position  # it comes before this step of the partial plan
    int projection, actor
    bint private_changes  # it changes the actor's private state


@cython.final
cdef class GoalInserter:
    """One agent's side. All agents have the same partial plan and list of insertions, and each adds only its own.

    A *node* is an insertion, with those before it, and a position at or after its own. From there the agent may pass
    the plan's next step, or insert one that leaves the rest runnable and the earlier goals true. After another's
    insertion it tries only the steps that have become possible. A node must be novel at its position, by how it differs
    from the plan there. The fewer of those differences other goals need, the better.
    """

    cdef Task task
    cdef LabelSets label_sets
    cdef PublicProjections projections
    cdef GoalRelevance relevance
    cdef int me, agents, goal
    cdef vector[int] kept  # goals
    cdef vector[Insertion] plan, insertions
    cdef vector[word] public  # by position: the partial plan's public facts
    cdef vector[int] label_set_at  # and this agent's label set
    cdef vector[int] candidates  # own projections that serve the goal
    cdef priority_queue[Entry] open
    cdef Table seen
    cdef size_t sent  # how many insertions the others know
    # The current node.
    cdef vector[word] state, trial
    cdef int label_set, depth
    cdef vector[int] private_changes, features, specific
    cdef readonly int64_t expanded, generated
    cdef int64_t own_work, work_limit

    def __init__(self, LabelSets label_sets, GoalRelevance relevance, int me, int agents):
        self.task, self.label_sets = label_sets.task, label_sets
        self.projections, self.relevance = label_sets.projected.projections, relevance
        self.me, self.agents, self.seen = me, agents, Table(1)

    @property
    def work(self):
        return self.total_work()

    cdef inline int64_t total_work(self) noexcept:
        return self.own_work + self.label_sets.work() + self.relevance.work

    @property
    def memory(self):
        return self.seen.memory() + sizeof(Insertion) * self.insertions.size() + sizeof(Entry) * self.open.size()

    @property
    def size(self):
        return self.insertions.size()

    @property
    def has_open_nodes(self):
        return not self.open.empty()

    def clear(self):
        self.plan.clear()

    def begin(self, int goal, kept):
        """Start to insert a goal, keeping these others."""
        cdef ProjectedActions projected = self.label_sets.projected
        cdef Insertion step
        cdef int projection, i
        self.label_sets.trim()
        self.goal, self.kept, self.seen, self.sent = goal, kept, Table(1), 1
        self.insertions.assign(1, Insertion(0, 0, NONE, NONE, False))
        self.state.assign(self.task.init.begin(), self.task.init.begin() + self.task.public_words)
        self.label_set, self.public = 0, self.state
        self.label_set_at.assign(1, 0)
        for step in self.plan:
            if not self.run(step):
                raise MalformedError("a partial plan that does not run")
            self.public.insert(self.public.end(), self.state.begin(), self.state.end())
            self.label_set_at.push_back(self.label_set)
        self.candidates.clear()
        for projection in range(projected.actions.count()):
            for i in range(projected.actions.size(projection)):
                if self.relevance.serves(projected.actions.at(projection)[i], goal):
                    self.candidates.push_back(projection)
                    break
        self.own_work += 20 * self.task.actions
        self.open = priority_queue[Entry]()
        self.restore(0, 0)
        self.push(0, 0)

    cdef inline bint run(self, Insertion step) except -1:
        self.own_work += 15
        if not self.projections.allows(step.projection, self.state.data()):
            return False
        self.projections.apply(step.projection, self.state.data())
        if step.actor == self.me:
            self.label_set = self.label_sets.follow(self.label_set, step.projection).label_set
        return self.label_set != NONE

    cdef vector[Insertion] path_to(self, int insertion) except *:
        """Latest first."""
        cdef vector[Insertion] path
        while insertion:
            path.push_back(self.insertions[insertion])
            insertion = path.back().parent
        return path

    cdef int restore(self, int insertion, int position) except -1:
        cdef vector[Insertion] path = self.path_to(insertion)
        cdef int at = position if path.empty() else path.back().position, words = self.task.public_words
        cdef bint runs = True
        self.state.assign(self.public.begin() + at * words, self.public.begin() + (at + 1) * words)
        self.label_set, self.depth = self.label_set_at[at], path.size()
        self.private_changes.assign(self.agents, 0)
        while runs and (at < position or not path.empty()):
            if not path.empty() and path.back().position == at:
                runs = self.run(path.back())
                self.private_changes[path.back().actor] += path.back().private_changes
                path.pop_back()
            else:
                runs, at = self.run(self.plan[at]), at + 1
        self.own_work += 150
        if not runs:
            raise MalformedError("an inserted step that breaks the partial plan")
        return 0

    cdef inline bint meets(self, int goal) except -1:
        """At the partial plan's end. Another agent's private goals are for it to judge."""
        cdef int count = self.relevance.goals.size(), literal
        if goal >= count:
            return goal - count == self.me and self.label_sets.follow(self.label_set, FINISH).label_set != NONE
        literal = self.relevance.goals[goal]
        return has(self.state.data(), literal % self.task.facts) != (literal >= self.task.facts)

    cdef int run_the_rest(self, size_t position) except -1:
        cdef int goal, count = self.relevance.goals.size()
        while position < self.plan.size():
            if self.total_work() > self.work_limit or not self.run(self.plan[position]):
                return BROKEN
            position += 1
        for goal in self.kept:
            if (goal < count or goal - count == self.me) and not self.meets(goal):
                return BROKEN
        return REACHES if self.meets(self.goal) else RUNS

    cdef inline int add_feature(self, int literal) except -1:
        """Return whether other goals need it."""
        cdef bint is_shared = self.relevance.is_shared(literal, self.goal)
        if has(self.relevance.row(literal), self.goal):
            self.features.push_back(literal)
            if not is_shared:
                self.specific.push_back(literal)
        return is_shared

    cdef int compare(self, int position) except -1:
        """List how the current node differs from the partial plan, and return its rank."""
        cdef const word* base = self.public.data() + position * self.task.public_words
        cdef int i, fact, outcome, shared = 0
        cdef word rest
        self.features.clear()
        self.specific.clear()
        for i in range(self.task.public_fluents()):
            outcome = outcome_of(self.task.numeric.arithmetic.value(i, self.state.data()), self.task.numeric.arithmetic.value(i, base))
            if outcome == LESS or outcome == GREATER:
                shared += self.add_feature(2 * i + (outcome == LESS))
        for i in range(words_for(self.task.public_facts)):
            rest = self.state[i] ^ base[i]
            while rest:
                fact = 64 * i + lowest_bit(rest)
                shared += self.add_feature(fact if has(self.state.data(), fact) else self.task.facts + fact)
                rest &= rest - 1
        for i in range(self.label_sets.paths.width):
            rest = self.label_sets.cheapest_state(self.label_set)[i] & ~self.label_sets.cheapest_state(self.label_set_at[position])[i]
            rest &= self.task.fact_mask[self.task.public_words + i]
            while rest:
                self.add_feature(64 * (self.task.public_words + i) + lowest_bit(rest))
                rest &= rest - 1
        for i in range(self.agents):
            if self.private_changes[i]:
                shared += 1
                self.features.push_back(
                    2 * self.task.facts
                    + (MAX_PRIVATE_CHANGES + 1) * i
                    + min(self.private_changes[i], <int>MAX_PRIVATE_CHANGES)
                )
        self.own_work += 60 + 2 * self.task.public_words + 10 * self.features.size()
        return shared + UNSPECIFIC_PENALTY * self.specific.empty()

    cdef int is_novel(self, int position, bint record) except -1:
        """Of what `compare` listed. Single facts count, and pairs in which one is for this goal alone."""
        cdef int feature, other
        cdef bint found = False
        for feature in self.features:
            found |= self.is_unseen(position, feature, feature, record)
            for other in range(<int>self.specific.size()):
                found |= self.is_unseen(position, self.specific[other], feature, record)
            if found and not record:
                break
        return found

    cdef inline int is_unseen(self, word position, word first, word second, bint record) except -1:
        cdef word key = mix(first << 32 | second) + position
        self.own_work += 15
        if not record:
            return self.seen.find(&key) == NONE
        self.seen.intern(&key)
        return self.seen.is_new

    cdef int push(self, int insertion, int position) except -1:
        """Queue the current node, if it is novel or on the partial plan itself."""
        cdef word rank = self.compare(position)
        if self.is_novel(position, True) or not insertion:
            self.open.push(Entry(~(rank << 32 | self.depth), ~(<word>insertion << 32 | position)))
        return 0

    def search(self, int64_t budget):
        """Return an insertion after which the goal holds, 0 if it holds as it is, or None."""
        cdef int64_t until = self.work + budget
        cdef int insertion, position, found
        self.restore(0, self.plan.size())
        if self.meets(self.goal):
            return 0
        while not self.open.empty() and self.total_work() < until:
            insertion, position = ~self.open.top().second >> 32, <uint32_t>~self.open.top().second
            self.open.pop()
            found = self.expand(insertion, position)
            if found != NONE:
                return found
        return None

    cdef int expand(self, int insertion, int position) except -2:
        cdef vector[word] origin
        cdef Insertion step
        cdef int projection, label_set, outcome
        cdef bint only_enabled = insertion and self.insertions[insertion].actor != self.me
        self.restore(insertion, position)
        origin, label_set = self.state, self.label_set
        self.expanded += 1
        self.work_limit = self.total_work() + MAX_NODE_WORK
        if <size_t>position < self.plan.size() and self.run(self.plan[position]):
            self.push(insertion, position + 1)
        self.depth += 1
        self.own_work += 4 * self.candidates.size()
        for projection in self.candidates:
            if self.total_work() > self.work_limit:
                break
            if not self.projections.allows(projection, origin.data()):
                continue
            if only_enabled and self.projections.allows(projection, self.public.data() + position * self.task.public_words):
                continue
            self.state, self.label_set = origin, label_set
            step = Insertion(insertion, position, projection, self.me, False)
            if not self.run(step):
                continue
            self.generated += 1
            step.private_changes = self.label_set != label_set
            self.private_changes[self.me] += step.private_changes
            self.compare(position)
            outcome = self.try_the_rest(position) if self.is_novel(position, False) else BROKEN
            if outcome != BROKEN:
                self.insertions.push_back(step)
                self.push(self.insertions.size() - 1, position)
            self.private_changes[self.me] -= step.private_changes
            if outcome == REACHES:
                return self.insertions.size() - 1
        return NONE

    cdef int try_the_rest(self, int position) except -1:
        """`run_the_rest`, but it keeps the current node."""
        cdef int label_set = self.label_set, outcome
        self.trial = self.state
        outcome = self.run_the_rest(position)
        self.state.swap(self.trial)
        self.label_set = label_set
        return outcome

    def take_insertions(self):
        """This agent's new insertions: for each its parent, position and `private_changes`; and their projections."""
        cdef vector[uint32_t] numbers, projections
        cdef Insertion step
        while self.sent < self.insertions.size():
            step = self.insertions[self.sent]
            numbers.push_back(step.parent)
            numbers.push_back(step.position)
            numbers.push_back(step.private_changes)
            self.projections.write(step.projection, projections)
            self.sent += 1
        return numbers, projections

    def receive(self, int actor, vector[uint32_t] numbers, vector[uint32_t] projections):
        cdef vector[int] read = self.projections.read(projections, (numbers.size() + 2) // 3)
        cdef uint32_t parent, position
        cdef size_t i
        for i in range(read.size()):
            parent, position = numbers[3 * i], numbers[3 * i + 1] if 3 * i + 2 < numbers.size() else -1
            if parent >= self.sent or not <uint32_t>self.insertions[parent].position <= position <= self.plan.size():
                raise MalformedError("a step inserted out of place")
            self.insertions.push_back(Insertion(parent, position, read[i], actor, numbers[3 * i + 2] != 0))
            self.restore(self.sent, position)
            self.push(self.sent, position)
            self.sent += 1

    def adopt(self, size_t insertion):
        """Make an insertion, and those before it, part of the partial plan."""
        cdef Insertion step
        if insertion >= self.insertions.size():
            raise MalformedError("a step that was never inserted")
        for step in self.path_to(insertion):
            self.plan.insert(self.plan.begin() + step.position, step)

    def linearize(self):
        """The partial plan's actors, and its projections."""
        cdef vector[uint32_t] projections
        cdef Insertion step
        actors = []
        for step in self.plan:
            actors.append(step.actor)
            self.projections.write(step.projection, projections)
        return actors, projections
