# An agent's subgoals, and the search for the nearest.

cdef enum:
    MAX_REFUSALS = 200  # states from which a subgoal is refused, as there is no path back


cdef struct Subgoal:
    int op  # or NONE: any steps will do
    int target  # a fact that it is to make true, its complement for one to make false, or NO_TARGET


cdef int NO_TARGET = 1 << 30


@cython.final
cdef class SubgoalQueue:
    cdef ActionIndex action_index
    cdef Task task
    cdef Arithmetic arithmetic  # if the task has values
    cdef StateRegistry registry
    cdef SuccessorGenerator successors
    cdef vector[Subgoal] subgoals, own_goals  # the latter come last, as a subgoal might undo them
    cdef vector[int] open_by_signature  # by signature: the place of its open subgoal, or NONE
    cdef vector[word] failed  # facts that a black box did not manage to supply
    cdef vector[TakenStep] taken  # for the last subgoal
    cdef bint has_been_stuck  # nobody could achieve a subgoal
    cdef bint keeps_facts, has_refused  # in the search under way
    cdef readonly int64_t expanded, generated
    cdef int64_t own_work

    def __init__(self, ActionIndex action_index, StateRegistry registry):
        self.action_index, self.task, self.registry = action_index, registry.task, registry
        self.successors = SuccessorGenerator(registry.task)
        self.open_by_signature.assign(action_index.signatures, NONE)
        self.failed.resize(self.task.words)
        self.arithmetic = self.task.numeric.arithmetic if self.task.has_values else None

    @property
    def work(self):
        return self.own_work + self.successors.work + self.registry.work

    cdef int clear(self) except -1:
        """Before a new joint plan."""
        cdef Subgoal subgoal
        for subgoal in self.subgoals:
            if subgoal.op == NONE:
                put(self.failed.data(), subgoal.target)
        self.subgoals.clear()
        self.own_goals.clear()
        return 0

    cdef int add(self, int op, int target) except -1:
        if op == NONE and target >= self.task.public_facts:
            self.own_goals.push_back(Subgoal(op, target))
        else:
            self.subgoals.push_back(Subgoal(op, target))
        return 0

    cdef inline bint is_met(self, Subgoal subgoal, const word* state) noexcept:
        if subgoal.target == NO_TARGET:
            return False
        return has(state, subgoal.target) if subgoal.target >= 0 else not has(state, ~subgoal.target)

    def achieve_nearest(self, int index, bint any_action, bint reversible):
        """Achieve one subgoal from a state, and return the id of the state after it; None if none can be achieved.

        The path there is by moves or, with `any_action`, by any own actions. If `reversible`, it is a path from whose
        end the agent can get back all the private facts that it gave up, where there is one: so a battery does not run
        out. Values that it can renew are always treated so.
        """
        cdef vector[Subgoal] open
        self.registry.checked_id(index)
        self.has_been_stuck |= any_action
        self.drop_met(self.subgoals, index)
        self.drop_met(self.own_goals, index)
        for subgoal in self.subgoals:
            if any_action or subgoal.op == NONE or self.action_index.is_open(subgoal.op, self.registry.state(index)):
                open.push_back(subgoal)
        if any_action or self.subgoals.empty():
            open.insert(open.end(), self.own_goals.begin(), self.own_goals.end())
        self.own_work += 20 * self.subgoals.size()
        return None if open.empty() else self.achieve_one_of(index, open, any_action, reversible)

    def last_steps(self):
        """Those of the last subgoal, in order, and otherwise as in `StateRegistry.trace`."""
        cdef TakenStep step
        return [self.registry.step(step.action, step.before, step.cost) for step in self.taken]

    cdef object achieve_one_of(self, int index, const vector[Subgoal]& open, bint any_action, bint reversible):
        cdef int width, found = NONE
        self.keeps_facts, self.has_refused = reversible, False
        self.taken.clear()
        reversible |= not self.action_index.renewables.empty()
        for width in range(1, 3 + self.task.is_black_box):
            if found == NONE:
                found = self.run_search(index, open, width, any_action, reversible)
        if found == NONE and (self.keeps_facts or self.has_refused):
            found = self.run_search(index, open, 2, any_action, False)
        return None if found == NONE else found

    cdef int drop_met(self, vector[Subgoal]& subgoals, int index) except -1:
        cdef size_t kept = 0, i
        for i in range(subgoals.size()):
            if not self.is_met(subgoals[i], self.registry.state(index)):
                subgoals[kept] = subgoals[i]
                kept += 1
        subgoals.resize(kept)
        return 0

    cdef int run_search(
        self, int start, const vector[Subgoal]& open, int width, bint any_action, bint reversible
    ) except -2:
        cdef PrivateSearch search = PrivateSearch(self.action_index, width, not (any_action or self.task.is_black_box))
        cdef vector[int] fact_goals
        cdef int place, index, done = NONE, refusals = 0, signature
        for place in range(<int>open.size()):
            if open[place].op == NONE:
                fact_goals.push_back(place)
            else:
                self.open_by_signature[self.signature_of(open[place])] = place
        search.add(self.registry.state(start), NONE, NONE, 0)
        index = search.next()
        while index != NONE and refusals < MAX_REFUSALS:
            done = self.expand(search, index, open, fact_goals, any_action or self.task.is_black_box)
            if done != NONE and reversible and not self.can_return(search, index):
                done, refusals, self.has_refused = NONE, refusals + 1, True
                self.expand(search, index, vector[Subgoal](), vector[int](), any_action or self.task.is_black_box)
            if done != NONE:
                break
            index = search.next()
        for place in range(<int>open.size()):
            if open[place].op != NONE:
                self.open_by_signature[self.signature_of(open[place])] = NONE
        self.own_work += 2000 + search.novelty.work
        return NONE if done == NONE else self.commit(search, start, index, open[done])

    cdef inline int signature_of(self, Subgoal subgoal) noexcept:
        return self.action_index.signature[subgoal.op - self.action_index.first_step]

    cdef int expand(
        self, PrivateSearch search, int index, const vector[Subgoal]& open, const vector[int]& fact_goals, bint any_action
    ) except -2:
        """Return the place of a subgoal that the next step achieves, which is then the latest successor."""
        cdef int action, place
        cdef size_t i
        self.expanded += 1
        self.successors.begin(search.states.at(index))
        while self.successors.has_more():
            action = self.successors.upcoming()
            place = NONE if open.empty() or self.task.is_black_box else self.subgoal_done_by(action)
            if place == NONE and not (any_action or self.task.is_black_box or search.takes(action)):
                self.successors.skip()
                continue
            self.successors.advance()
            self.generated += 1
            self.own_work += 100 + 6 * self.task.words
            for i in range(fact_goals.size()):
                if place == NONE and self.is_met(open[fact_goals[i]], self.successors.state.data()):
                    place = fact_goals[i]
            if place != NONE:
                return place
            if any_action or not self.task.is_black_box or not self.changes_public():
                search.add(self.successors.state.data(), index, action, self.successors.cost)
        return NONE

    cdef inline bint changes_public(self) noexcept:
        return memcmp(self.successors.state.data(), self.successors.origin.data(), 8 * self.task.public_words) != 0

    cdef inline int subgoal_done_by(self, int action) noexcept:
        cdef int effect, signature
        for effect in range(self.task.first_effect[action], self.task.first_effect[action + 1]):
            signature = self.action_index.signature[effect]
            if signature != NONE and self.open_by_signature[signature] != NONE:
                if self.task.condition.all_in(effect, self.successors.origin.data()):
                    return self.open_by_signature[signature]
        return NONE

    cdef int can_return(self, PrivateSearch there, int index) except -1:
        """Whether moves from a state of a search can make true again each private fact that held at its start, and
        renew each value that has got worse by the end of the latest successor.

        A black box's private facts mean nothing, so it must be able to meet its goal.
        """
        cdef SuccessorGenerator kept = self.successors
        cdef PrivateSearch back = PrivateSearch(self.action_index, 1 + self.keeps_facts, True)
        cdef vector[word] lost = vector[word](self.task.own_words), start = kept.origin
        cdef vector[int] low = self.action_index.renewables
        cdef word missing = 1
        cdef int i
        for i in range(self.task.public_words, self.task.own_words):
            lost[i] = self.task.black_box_adds[i] if self.task.is_black_box else there.states.at(0)[i] & self.task.fact_mask[i]
            lost[i] *= self.keeps_facts
        for i in low:
            self.arithmetic.set_value(i, start.data(), self.arithmetic.value(i, kept.state.data()))
        self.task.normalize(start.data())
        back.add(start.data(), NONE, NONE, 0)
        self.successors, index = SuccessorGenerator(self.task), back.next()
        while index != NONE:
            missing = self.drop_renewed(low, there, back, index)
            for i in range(self.task.public_words, self.task.own_words):
                lost[i] &= ~back.states.at(index)[i]
                missing |= lost[i]
            if not missing:
                break
            self.expand(back, index, vector[Subgoal](), vector[int](), False)
            index = back.next()
        self.own_work += self.successors.work + back.novelty.work
        self.successors = kept
        return not missing

    cdef size_t drop_renewed(self, vector[int]& fluents, PrivateSearch there, PrivateSearch back, int index) except? 0:
        """Return how many are left."""
        cdef const word* before = back.states.at(back.node(index).parent) if index else NULL
        cdef size_t left = 0
        cdef Ratio now
        cdef int fluent
        for fluent in fluents:
            now = self.arithmetic.value(fluent, back.states.at(index))
            if self.arithmetic.is_better(fluent, self.arithmetic.value(fluent, there.states.at(0)), now):
                if not (before and self.arithmetic.is_better(fluent, now, self.arithmetic.value(fluent, before))):
                    fluents[left] = fluent
                    left += 1
        fluents.resize(left)
        return left

    cdef int commit(self, PrivateSearch search, int index, int last, Subgoal done) except -2:
        """Register the path to the subgoal and its step, and take it off the queue."""
        cdef size_t kept = 0, i
        index = search.register_path(self.registry, index, last, &self.taken)
        self.taken.push_back(TakenStep(self.successors.cost, index, self.successors.action))
        for i in range(self.subgoals.size()):
            if done.op == NONE or self.subgoals[i].op == NONE or self.signature_of(self.subgoals[i]) != self.signature_of(done):
                self.subgoals[kept] = self.subgoals[i]
                kept += 1
        self.subgoals.resize(kept)
        return self.registry.successor_id(index, self.successors.action, self.successors.cost, self.successors.state.data())
