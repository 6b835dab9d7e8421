# An agent's actions, indexed for subgoals.

cdef double MIN_WEIGHT = 0.01  # on top of a step's cost, in mean costs, so that no detour is free


@cython.final
cdef class ActionIndex:
    """An action that changes no public fact is a *move*. The operators of the others are *subgoals*.

    Subgoals have the same *signature* if they have the same action's name, public conditions and public effects. Any of
    them will do for another, whatever its private arguments. A *private subgoal* is a move whose schema changes public
    facts in other instances: loading at one's own depot. In its signature, the facts that only private subgoals change
    stand for the public ones.

    Where it is known which public facts are `shared`, as goals or with other readers, the instances of an action that
    never changes one are moves too, and what they change counts as private: emptying one's own, though public, store.
    """

    cdef Relaxation relaxed
    cdef Task task
    cdef int first_step  # the operator of effect 0; those before it only derive
    cdef vector[int] action_of, signature  # by effect; the signature of any other move is NONE
    cdef vector[uint8_t] is_move  # by action
    cdef vector[float] weight  # by effect
    cdef vector[word] public_only  # the facts that depend on public ones alone
    cdef Lists deleters  # by fact: effects
    cdef vector[int] obstacles  # public facts that it can delete, and that some agent is likely to need false
    cdef vector[int] renewables  # private fluents that moves use up, and that moves restore
    cdef int signatures
    cdef bint moves_in_public

    def __init__(self, Relaxation relaxed, shared=None):
        cdef Task task = relaxed.task
        cdef vector[word] every = first_facts(task.public_facts, task.words)
        cdef vector[word] public = every if shared is None else without_changes_of_moves(task, packed(shared, task.words))
        cdef vector[word] private_only = changed_by_private_subgoals_alone(task)
        cdef Table signatures = Table(1)
        cdef int axiom, action, effect
        cdef bint is_move
        cdef word signature, private_effects
        self.relaxed, self.task, self.first_step = relaxed, task, relaxed.precondition_count.size() - task.add.count()
        self.moves_in_public = public != every
        self.public_only, self.deleters = public, task.delete.inverted(task.facts)
        for axiom in range(task.inputs.count()):
            if task.inputs.all_in(axiom, self.public_only.data()):
                put(self.public_only.data(), task.own_words * 64 + axiom)
        for action in range(task.actions):
            is_move = True
            for effect in range(task.first_effect[action], task.first_effect[action + 1]):
                is_move &= not touches(task.add, effect, public.data()) and not touches(task.delete, effect, public.data())
            self.is_move.push_back(is_move)
            for effect in range(task.first_effect[action], task.first_effect[action + 1]):
                private_effects = (
                    mix(hash_among(task.add, effect, private_only.data()))
                    + hash_among(task.delete, effect, private_only.data())
                    - mix(0)
                )
                signature = mix(task.schema[action] + self.hash_public_part(relaxed.pre, self.first_step + effect))
                signature = (
                    mix(
                        mix(signature + self.hash_public_part(task.add, effect))
                        + self.hash_public_part(task.delete, effect)
                    )
                    + private_effects
                )
                self.signature.push_back(NONE if is_move and not private_effects else signatures.intern(&signature))
                self.action_of.push_back(action)
                self.weight.push_back(self.weigh(task.costs[task.cost_index[task.first_effect[action]]]))
        self.signatures = signatures.size
        self.obstacles = self.find_obstacles()
        self.find_renewables()

    cdef int find_renewables(self) except -1:
        cdef Task task = self.task
        cdef vector[word] added = vector[word](task.words)
        cdef int effect, i, fluent, direction
        for effect in range(task.add.count() if task.has_values else 0):
            for i in range(
                task.add.size(effect)
                if self.signature[effect] == NONE and not task.is_private_subgoal[self.action_of[effect]]
                else 0
            ):
                put(added.data(), task.add.at(effect)[i])
        for fluent in range(task.public_fluents(), <int>task.marker_of.size() // 2):
            direction = task.numeric.arithmetic.fluents[fluent].direction
            if direction and has(added.data(), task.marker_of[2 * fluent]) and has(added.data(), task.marker_of[2 * fluent + 1]):
                self.renewables.push_back(fluent)
        return 0

    cdef list find_obstacles(self):
        """Those that it needs false itself, and those that an effect deletes without adding anything."""
        cdef Task task = self.task
        cdef int fact, i
        found = {task.inputs.at(fact - 64 * task.own_words)[0] for fact in self.relaxed.public_negations}
        for fact in range(task.public_facts):
            for i in range(self.deleters.size(fact)):
                if not task.add.size(self.deleters.at(fact)[i]):
                    found.add(fact)
        return sorted(found.difference(task.goals))

    cdef inline double weigh(self, cost_t cost) noexcept:
        return <double>cost / <double>self.task.mean_cost + MIN_WEIGHT

    cdef word hash_public_part(self, Lists lists, int index) noexcept:
        return hash_among(lists, index, self.public_only.data())

    cdef bint is_open(self, int op, const word* state) noexcept:
        """Whether an operator's public conditions hold."""
        cdef int i, fact
        for i in range(self.relaxed.pre.size(op)):
            fact = self.relaxed.pre.at(op)[i]
            if has(self.public_only.data(), fact) and not has(state, fact):
                return False
        return True


cdef word hash_among(Lists lists, int index, const word* among) noexcept:
    cdef word total = 0
    cdef int i
    for i in range(lists.size(index)):
        if has(among, lists.at(index)[i]):
            total += mix(1 + lists.at(index)[i])
    return total


cdef vector[word] without_changes_of_moves(Task task, vector[word] shared) except *:
    """The public facts, but for those that are changed by an action of which no instance changes a shared one."""
    cdef vector[word] public = first_facts(task.public_facts, task.words)
    cdef vector[uint8_t] changes_shared = vector[uint8_t](task.schemas)
    cdef int action, effect, i
    for action in range(task.actions):
        for effect in range(task.first_effect[action], task.first_effect[action + 1]):
            if not changes_shared[task.schema[action]]:
                changes_shared[task.schema[action]] = touches(task.add, effect, shared.data()) or touches(task.delete, effect, shared.data())
    for action in range(task.actions):
        for effect in range(task.first_effect[action], 0 if changes_shared[task.schema[action]] else task.first_effect[action + 1]):
            for i in range(task.add.size(effect)):
                drop(public.data(), task.add.at(effect)[i])
            for i in range(task.delete.size(effect)):
                drop(public.data(), task.delete.at(effect)[i])
    return public


cdef vector[word] changed_by_private_subgoals_alone(Task task) except *:
    cdef vector[word] by_subgoals = vector[word](task.words), by_others = by_subgoals
    cdef word* changed
    cdef int action, effect, i
    for action in range(task.actions):
        changed = by_subgoals.data() if task.is_private_subgoal[action] else by_others.data()
        for effect in range(task.first_effect[action], task.first_effect[action + 1]):
            for i in range(task.add.size(effect)):
                put(changed, task.add.at(effect)[i])
            for i in range(task.delete.size(effect)):
                put(changed, task.delete.at(effect)[i])
    for i in range(task.words):
        by_subgoals[i] &= ~by_others[i]
    return by_subgoals
