# An agent's actions, sorted for errands.

cdef double LEAST_WEIGHT = 0.01  # on top of a step's cost, in usual prices, so that no way round is free


@cython.final
cdef class Repertoire:
    """An action that changes no public fact is a *move*. The operators of the others are *errands*.

    Errands have the same *face* if they have the same action's name, public conditions and public effects. Any of them
    will do for another, whatever its private arguments. A chore is a move, but can be an errand too. In its face, the
    facts that only chores change stand for the public ones: where a parcel lies in the agent's own yard.
    """

    cdef Relaxation relaxed
    cdef Task task
    cdef int first_step  # the operator of effect 0; those before it only derive
    cdef vector[int] action_of, face  # by effect; the face of any other move is NONE
    cdef vector[uint8_t] is_move  # by action
    cdef vector[float] weight  # by effect
    cdef vector[word] outside  # the facts that depend on public ones alone
    cdef Lists deleters  # by fact: effects
    cdef vector[int] obstacles  # public facts that it can delete, and that some agent is likely to need false
    cdef vector[int] renewables  # private fluents that moves use up, and that moves restore
    cdef int faces

    def __init__(self, Relaxation relaxed):
        cdef Task task = relaxed.task
        cdef vector[word] public = first_facts(task.public_facts, task.words)
        cdef vector[word] yard = changed_by_chores_alone(task)
        cdef Table faces = Table(1)
        cdef int gate, action, effect
        cdef bint is_move
        cdef word face, in_yard
        self.relaxed, self.task, self.first_step = relaxed, task, relaxed.needs.size() - task.add.count()
        self.outside, self.deleters = public, task.delete.inverted(task.facts)
        for gate in range(task.inputs.count()):
            if task.inputs.all_in(gate, self.outside.data()):
                put(self.outside.data(), task.own_words * 64 + gate)
        for action in range(task.actions):
            is_move = True
            for effect in range(task.first_effect[action], task.first_effect[action + 1]):
                is_move &= not touches(task.add, effect, public.data()) and not touches(task.delete, effect, public.data())
            self.is_move.push_back(is_move)
            for effect in range(task.first_effect[action], task.first_effect[action + 1]):
                in_yard = mix(sum_over(task.add, effect, yard.data())) + sum_over(task.delete, effect, yard.data()) - mix(0)
                face = mix(task.schema[action] + self.outside_of(relaxed.pre, self.first_step + effect))
                face = mix(mix(face + self.outside_of(task.add, effect)) + self.outside_of(task.delete, effect)) + in_yard
                self.face.push_back(NONE if is_move and not in_yard else faces.intern(&face))
                self.action_of.push_back(action)
                self.weight.push_back(self.weigh(task.prices[task.price[task.first_effect[action]]]))
        self.faces = faces.size
        self.obstacles = self.find_obstacles()
        self.find_renewables()

    cdef int find_renewables(self) except -1:
        cdef Task task = self.task
        cdef vector[word] added = vector[word](task.words)
        cdef int effect, i, fluent, leaning
        for effect in range(task.add.count() if task.has_values else 0):
            for i in range(task.add.size(effect) if self.face[effect] == NONE and not task.is_chore[self.action_of[effect]] else 0):
                put(added.data(), task.add.at(effect)[i])
        for fluent in range(task.public_fluents(), <int>task.mark_of.size() // 2):
            leaning = task.figures.arithmetic.fluents[fluent].leaning
            if leaning and has(added.data(), task.mark_of[2 * fluent]) and has(added.data(), task.mark_of[2 * fluent + 1]):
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
        return <double>cost / <double>self.task.usual_price + LEAST_WEIGHT

    cdef word outside_of(self, Lists lists, int index) noexcept:
        return sum_over(lists, index, self.outside.data())

    cdef bint is_open(self, int op, const word* state) noexcept:
        """Whether an operator's public conditions hold."""
        cdef int i, fact
        for i in range(self.relaxed.pre.size(op)):
            fact = self.relaxed.pre.at(op)[i]
            if has(self.outside.data(), fact) and not has(state, fact):
                return False
        return True


cdef word sum_over(Lists lists, int index, const word* among) noexcept:
    cdef word total = 0
    cdef int i
    for i in range(lists.size(index)):
        if has(among, lists.at(index)[i]):
            total += mix(1 + lists.at(index)[i])
    return total


cdef vector[word] changed_by_chores_alone(Task task) except *:
    cdef vector[word] by_chores = vector[word](task.words), by_others = by_chores
    cdef word* changed
    cdef int action, effect, i
    for action in range(task.actions):
        changed = by_chores.data() if task.is_chore[action] else by_others.data()
        for effect in range(task.first_effect[action], task.first_effect[action + 1]):
            for i in range(task.add.size(effect)):
                put(changed, task.add.at(effect)[i])
            for i in range(task.delete.size(effect)):
                put(changed, task.delete.at(effect)[i])
    for i in range(task.words):
        by_chores[i] &= ~by_others[i]
    return by_chores
