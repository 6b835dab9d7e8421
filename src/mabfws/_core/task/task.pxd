# The ground task in arrays: which actions apply in a state, and what they make of it.

cdef enum:
    NEVER = -2
    NOT_AXIOM = 0
    AND_AXIOM = 1
    COMPARISON_AXIOM = 3


@cython.final
cdef class Task:
    """One agent's actions. It does not change once built, so searches on several threads share it.

    An action has one or more *effects*: the first always happens, the others where their condition holds.
    """

    cdef int public_facts, public_words, own_words, words, facts  # own_words: the public and private sections
    cdef int actions, schemas
    cdef vector[int] ground_id  # by action: its number in the ground task
    cdef vector[int] renumbered  # by a fact's number in the ground task: its number here
    cdef vector[int] schema  # by action: the same for the instances of one
    cdef Lists pre  # by action
    cdef vector[int] first_effect  # by action, and one more
    cdef vector[uint8_t] is_public
    cdef vector[uint8_t] is_private_subgoal  # private, though other instances change public facts
    cdef Lists condition, add, delete  # by effect
    cdef vector[int] cost_index  # by effect: an index of `costs`
    cdef vector[cost_t] costs
    cdef cost_t mean_cost  # of an action
    cdef Lists inputs  # by derived fact
    cdef vector[int] axiom_kind
    cdef Lists watchers  # by fact: the actions that are tried where it holds; the last list is tried everywhere
    cdef vector[word] init, relevant  # `relevant`: the facts that can matter
    cdef vector[int] goals  # the public ones, then the private
    cdef int public_goals
    cdef object successors  # of a black box
    cdef bint is_black_box
    cdef vector[word] black_box_adds
    cdef NumericActions numeric  # None in a task without numbers or durations
    cdef bint has_values
    # the facts that say that a fluent rises or falls; all bits but those of values
    cdef vector[word] markers, fact_mask
    cdef vector[int] marker_of  # by fluent: the marker for its rising, and then that for its falling

    cdef int index_values(self, const int* number) except -1
    cdef list novelty_mask(self, int first_word, int end)
    cdef cost_t compute_mean_cost(self) noexcept
    cdef int classify(self) except -1
    cdef int choose_watchers(self) except -1
    cdef int applicable(self, const word* state, int* scratch, vector[int]& found) except -1 nogil
    cdef tuple cost_and_duration(self, int action, const word* state, cost_t cost)

    cdef inline int public_fluents(self) noexcept nogil:
        return self.numeric.arithmetic.public_fluents if self.has_values else 0

    cdef inline void normalize(self, word* state) noexcept nogil:
        """Clear the facts that cannot matter, and work out the derived ones."""
        cdef int i
        cdef bint value
        for i in range(self.public_words, self.own_words):
            state[i] &= self.relevant[i]
        for i in range(self.own_words if self.has_values else 0):
            state[i] &= ~self.markers[i]
        for i in range(self.own_words, self.words):
            state[i] = 0
        for i in range(<int>self.axiom_kind.size()):
            if self.axiom_kind[i] == AND_AXIOM:
                value = self.inputs.all_in(i, state)
            elif self.axiom_kind[i] == COMPARISON_AXIOM:
                value = self.numeric.arithmetic.holds(self.numeric.comparison_of[i], state)
            else:
                value = touches(self.inputs, i, state) != (self.axiom_kind[i] == NOT_AXIOM)
            if value:
                put(state, self.own_words * 64 + i)

    cdef inline int allows(self, int action, const word* state, bint in_private) except -1 nogil:
        """Of an action whose facts hold."""
        return self.numeric is None or (not self.numeric.has_overflowed_axiom(state) and self.numeric.allows(action, state, in_private))

    cdef inline cost_t apply(self, int action, const word* state, word* successor) noexcept nogil:
        """Write the successor, with the same context, and return the step's cost."""
        cdef int effect, i
        cdef cost_t cost = 0
        memcpy(successor, state, 8 * (self.words + 1))
        for effect in range(self.first_effect[action], self.first_effect[action + 1]):
            if self.condition.all_in(effect, state):
                for i in range(self.delete.size(effect)):
                    drop(successor, self.delete.at(effect)[i])
        for effect in range(self.first_effect[action], self.first_effect[action + 1]):
            if self.condition.all_in(effect, state):
                cost += self.costs[self.cost_index[effect]]
                for i in range(self.add.size(effect)):
                    put(successor, self.add.at(effect)[i])
        if self.numeric is not None:
            cost = self.numeric.apply(action, state, successor)
        self.normalize(successor)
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
