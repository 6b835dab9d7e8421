# The ground task in arrays: which actions apply in a state, and what they make of it.

cdef enum:
    NEVER = -2
    NOT_GATE = 0
    AND_GATE = 1


@cython.final
cdef class Task:
    """One agent's actions. It does not change once built, so lanes on several threads share it.

    An action has one or more *effects*: the first always happens, the others where their condition holds.
    """

    cdef int public_facts, public_words, own_words, words, facts  # own_words: the public and private sections
    cdef int actions
    cdef Lists pre  # by action
    cdef vector[int] first_effect  # by action, and one more
    cdef vector[uint8_t] is_public, is_useful
    cdef Lists condition, add, delete  # by effect
    cdef vector[double] cost
    cdef Lists inputs  # by derived fact
    cdef vector[int] gate
    cdef Lists watchers  # by fact: the actions that are tried where it holds; the last list is tried everywhere
    cdef vector[word] init, kept  # `kept`: the facts that can matter
    cdef vector[int] goals  # the public ones, then the private
    cdef int public_goals
    cdef object successors  # of a black box
    cdef bint is_opaque
    cdef vector[word] opaque_adds

    def __init__(self, ground, bint prune=False):
        """With `prune`, private facts and actions that cannot help any public fact or goal are left out."""
        self.public_facts = len(ground.public)
        self.public_words = ground.first_private // 64
        self.own_words = ground.first_derived // 64
        self.words = self.own_words + words_for(len(ground.derived))
        self.facts = self.words * 64
        self.pre, self.condition, self.add, self.delete, self.inputs = Lists(), Lists(), Lists(), Lists(), Lists()
        for gate, inputs in ground.derived:
            self.gate.push_back(gate)
            self.inputs.add_list(inputs)
        self.goals = ground.public_goals + ground.private_goals
        self.public_goals = len(ground.public_goals)
        self.successors, self.is_opaque = ground.successors, ground.successors is not None
        self.opaque_adds = packed(ground.opaque_adds, self.words)
        for block in ground.blocks:
            self.load(block)
        self.actions = self.pre.count()
        self.first_effect.push_back(self.add.count())
        self.kept.assign(self.words, ~(<word>0))
        if prune and not self.is_opaque:
            self.keep_relevant()
        self.classify()
        self.init = packed(ground.init, self.words)
        self.settle(self.init.data())
        self.choose_watchers()

    cdef int load(self, block) except -1:
        cdef vector[vector[int]] pre = block.pre, add = block.add, delete = block.delete
        cdef vector[double] costs = block.costs
        cdef size_t row, column
        cdef bint possible
        cdef dict whens = block.whens
        for row in range(costs.size()):
            possible = True
            for column in range(pre.size()):
                self.pre.append(pre[column][row])
                possible &= pre[column][row] != NEVER
            for column in range(add.size()):
                self.add.append(add[column][row])
            for column in range(delete.size()):
                self.delete.append(delete[column][row])
            self.first_effect.push_back(self.add.count())
            self.is_useful.push_back(possible)
            self.cost.push_back(costs[row])
            self.pre.close()
            self.condition.close()
            self.add.close()
            self.delete.close()
            for when in whens.get(row, ()) if whens else ():
                self.condition.add_list(when.condition)
                self.add.add_list(when.add)
                self.delete.add_list(when.delete)
                self.cost.push_back(when.cost)
        return 0

    cdef int keep_relevant(self) except -1:
        """Work back from the goals and the public facts, to the actions that change them and what those read."""
        cdef Lists adders = self.add.inverted(self.facts), deleters = self.delete.inverted(self.facts), changers
        cdef vector[int] action_of, queue = self.goals
        cdef vector[uint8_t] possible = self.is_useful, seen
        cdef int action, effect, fact, i, j, derived = self.own_words * 64
        for action in range(self.actions):
            action_of.resize(self.first_effect[action + 1], action)
        self.is_useful.assign(self.actions, False)
        self.kept.assign(self.words, 0)
        seen.resize(2 * self.facts)
        # An entry is a fact that may be needed true, or `facts` plus one that may be needed false.
        for fact in range(self.public_facts):
            queue.push_back(fact)
            queue.push_back(self.facts + fact)
        while not queue.empty():
            i = queue.back()
            queue.pop_back()
            if seen[i]:
                continue
            seen[i] = True
            fact, changers = (i, adders) if i < self.facts else (i - self.facts, deleters)
            put(self.kept.data(), fact)
            if fact >= derived:
                self.need_both_ways(self.inputs, fact - derived, queue)
            for j in range(changers.size(fact)):
                action = action_of[changers.at(fact)[j]]
                if possible[action] and not self.is_useful[action]:
                    self.is_useful[action] = True
                    for i in range(self.pre.size(action)):
                        queue.push_back(self.pre.at(action)[i])
                    for effect in range(self.first_effect[action] + 1, self.first_effect[action + 1]):
                        self.need_both_ways(self.condition, effect, queue)
        return 0

    cdef int need_both_ways(self, Lists lists, int index, vector[int]& queue) except -1:
        cdef int i
        for i in range(lists.size(index)):
            queue.push_back(lists.at(index)[i])
            queue.push_back(self.facts + lists.at(index)[i])
        return 0

    cdef int classify(self) except -1:
        """An action is public if it reads or writes a public fact, itself or through a derived one."""
        cdef vector[word] public = packed(range(self.public_facts), self.words)
        cdef int i, action, effect
        cdef bint found
        for i in range(self.inputs.count()):
            if touches(self.inputs, i, public.data()):
                put(public.data(), self.own_words * 64 + i)
        for action in range(self.actions):
            found = touches(self.pre, action, public.data())
            for effect in range(self.first_effect[action], self.first_effect[action + 1]):
                found |= touches(self.condition, effect, public.data()) or touches(self.add, effect, public.data())
                found |= touches(self.delete, effect, public.data())
            self.is_public.push_back(found)
        return 0

    cdef int choose_watchers(self) except -1:
        """Each action is watched by the precondition least likely to hold: false at first, and needed by few."""
        cdef Lists users = self.pre.inverted(self.facts), watched = Lists()
        cdef int action, i, fact, best
        cdef int64_t score, lowest
        for action in range(self.actions):
            best, lowest = self.facts, (<int64_t>1) << 62
            for i in range(self.pre.size(action)):
                fact = self.pre.at(action)[i]
                score = (<int64_t>has(self.init.data(), fact) << 32) + users.size(fact)
                if score < lowest:
                    best, lowest = fact, score
            if self.is_useful[action]:
                watched.append(best)
            watched.close()
        self.watchers = watched.inverted(self.facts + 1)
        return 0

    cdef inline void settle(self, word* state) noexcept nogil:
        """Clear the facts that cannot matter, and work out the derived ones."""
        cdef int i
        cdef bint value
        for i in range(self.public_words, self.own_words):
            state[i] &= self.kept[i]
        for i in range(self.own_words, self.words):
            state[i] = 0
        for i in range(<int>self.gate.size()):
            if self.gate[i] == AND_GATE:
                value = self.inputs.all_in(i, state)
            else:
                value = touches(self.inputs, i, state) != (self.gate[i] == NOT_GATE)
            if value:
                put(state, self.own_words * 64 + i)

    cdef int applicable(self, const word* state, int* scratch, vector[int]& found) except -1 nogil:
        """Fill `found`, and return the number of actions tried. `scratch` has room for every fact and one more."""
        cdef int count = list_facts(state, NULL, self.words, scratch), tried = count, i, j
        cdef const int* watchers
        scratch[count] = self.facts
        found.clear()
        for i in range(count + 1):
            watchers = self.watchers.at(scratch[i])
            tried += self.watchers.size(scratch[i])
            for j in range(self.watchers.size(scratch[i])):
                if self.pre.all_in(watchers[j], state):
                    found.push_back(watchers[j])
        return tried

    cdef inline double apply(self, int action, const word* state, word* successor) noexcept nogil:
        """Write the successor, with the same context, and return the step's cost."""
        cdef int effect, i
        cdef double cost = 0
        memcpy(successor, state, 8 * (self.words + 1))
        for effect in range(self.first_effect[action], self.first_effect[action + 1]):
            if self.condition.all_in(effect, state):
                for i in range(self.delete.size(effect)):
                    drop(successor, self.delete.at(effect)[i])
        for effect in range(self.first_effect[action], self.first_effect[action + 1]):
            if self.condition.all_in(effect, state):
                cost += self.cost[effect]
                for i in range(self.add.size(effect)):
                    put(successor, self.add.at(effect)[i])
        self.settle(successor)
        return cost

    cdef inline int unmet(self, const word* state, int first_goal) noexcept nogil:
        cdef int i, count = 0
        for i in range(first_goal, <int>self.goals.size()):
            count += not has(state, self.goals[i])
        return count

    cdef inline int unmet_private(self, const word* state) noexcept nogil:
        return self.unmet(state, self.public_goals)


cdef inline bint touches(Lists lists, int index, const word* row) noexcept nogil:
    cdef int i
    for i in range(lists.size(index)):
        if has(row, lists.at(index)[i]):
            return True
    return False
