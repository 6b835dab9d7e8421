# Taking the steps of an earlier plan again.

@cython.final
cdef class StepReplay:
    """Actions are known by their numbers in the ground task or, for a black box, by their place among its moves."""

    cdef SubgoalQueue queue
    cdef ActionIndex action_index
    cdef Task task
    cdef StateRegistry registry
    cdef vector[int] action_at  # by those numbers; NONE for one that was left out as of no use
    cdef vector[word] own_goals

    def __init__(self, SubgoalQueue queue):
        cdef int action
        self.queue, self.action_index, self.task, self.registry = queue, queue.action_index, queue.task, queue.registry
        for action in range(self.task.actions):
            if <size_t>self.task.ground_id[action] >= self.action_at.size():
                self.action_at.resize(self.task.ground_id[action] + 1, NONE)
            self.action_at[self.task.ground_id[action]] = action
        self.own_goals = packed(list(self.task.goals)[self.task.public_goals:], self.task.words)

    cdef inline int action(self, size_t ground_id) noexcept:
        return self.action_at[ground_id] if ground_id < self.action_at.size() else NONE

    cdef Subgoal subgoal(self, int action) noexcept:
        """What an action is there for; with NO_TARGET and no operator, only to lead on to another."""
        cdef int effect, i
        for effect in range(
            0 if action == NONE else self.task.first_effect[action],
            0 if action == NONE else self.task.first_effect[action + 1],
        ):
            if self.action_index.signature[effect] != NONE:
                return Subgoal(self.action_index.first_step + effect, NO_TARGET)
            for i in range(self.task.add.size(effect)):
                if has(self.own_goals.data(), self.task.add.at(effect)[i]):
                    return Subgoal(NONE, self.task.add.at(effect)[i])
        return Subgoal(NONE, NO_TARGET)

    def has(self, size_t ground_id):
        return self.action(ground_id) != NONE

    def is_subgoal(self, size_t ground_id):
        cdef Subgoal subgoal = self.subgoal(self.action(ground_id))
        return subgoal.op != NONE or subgoal.target != NO_TARGET

    def is_public(self, size_t ground_id):
        return self.action(ground_id) != NONE and self.task.is_public[self.action(ground_id)]

    def is_open(self, int index, size_t ground_id):
        """Whether a subgoal's public conditions hold."""
        cdef Subgoal subgoal = self.subgoal(self.action(ground_id))
        return subgoal.op == NONE or self.action_index.is_open(subgoal.op, self.registry.state(self.registry.checked_id(index)))

    def take(self, int index, size_t ground_id):
        """The id of the state after this very action, and the action's duration; None if it cannot run."""
        cdef SuccessorGenerator successors = self.queue.successors
        cdef int action = <int>ground_id if self.task.is_black_box else self.action(ground_id), after
        successors.begin(self.registry.state(self.registry.checked_id(index)))
        while successors.has_more() and successors.upcoming() != action:
            successors.skip()
        if not successors.has_more():
            return None
        successors.advance()
        self.queue.expanded += 1
        duration = self.task.cost_and_duration(action, self.registry.state(index), successors.cost)[1]
        after = self.registry.successor_id(index, action, successors.cost, successors.state.data())
        return None if after == NONE else (after, duration)

    def redo(self, int index, size_t ground_id):
        """The id of the state after this subgoal or one like it, by any moves; None if there is no path."""
        cdef vector[Subgoal] open = vector[Subgoal](1, self.subgoal(self.action(ground_id)))
        if not self.is_open(index, ground_id) or not self.is_subgoal(ground_id):
            return None
        if self.queue.is_met(open[0], self.registry.state(index)):
            return index
        return self.queue.achieve_one_of(index, open, False, False)

    def queued_actions(self):
        """The actions of the subgoals that have been assigned, and not yet done."""
        return [
            self.task.ground_id[self.action_index.action_of[subgoal.op - self.action_index.first_step]]
            for subgoal in self.queue.subgoals
            if subgoal.op != NONE
        ]
