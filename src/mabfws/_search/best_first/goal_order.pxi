# Which goals must be met before which, as far as one agent's own actions show.

cdef enum:
    MAX_ORDERING_WORK = 5_000_000


@cython.final
cdef class GoalOrder:
    """A goal that no action undoes *uses up* the facts that all its achievers delete, if nothing brings them back. A fact
    is *lost* if it is used up, or if all its achievers need a lost one.

    The goals that can come last are those with an achiever that needs nothing lost to the others. Without them, more
    can. Those that are left over once a goal is met for good must come before it (after Koehler and Hoffmann, 2000).
    Peers may know other ways, so this only ranks states.
    """

    cdef Relaxation relaxed
    cdef Lists achievers  # by fact: operators
    cdef vector[int] goals  # those that use something up
    cdef Lists used_up, earlier  # by place among those: facts, and goals
    cdef vector[int] ways  # by fact: its achievers that need nothing lost
    cdef vector[char] is_lost, is_blocked  # by fact, and by operator
    cdef int64_t work

    def __init__(self, Relaxation relaxed):
        cdef int place
        self.relaxed, self.used_up, self.earlier = relaxed, Lists(), Lists()
        deleted = self.deleted_by_goals()
        if deleted:
            self.achievers = relaxed.add.inverted(relaxed.task.facts)
            self.keep_used_up(deleted)
        unordered = self.left_over(NONE)
        for place in range(<int>self.goals.size()):
            left = self.left_over(place) - unordered if self.work < MAX_ORDERING_WORK else ()
            self.earlier.add_list([self.goals[other] for other in sorted(left)])

    cdef dict deleted_by_goals(self):
        cdef Task task = self.relaxed.task
        cdef vector[word] lasting = vector[word](task.words)
        cdef int effect, goal, i
        for goal in task.goals:
            if not self.relaxed.goal_deleters.size(goal):
                put(lasting.data(), goal)
        deleted = {}
        for effect in range(task.add.count()):
            for i in range(task.add.size(effect)):
                goal = task.add.at(effect)[i]
                if has(lasting.data(), goal):
                    facts = items_of(task.delete, effect) - items_of(task.add, effect)
                    deleted[goal] = deleted.get(goal, facts) & facts
        return {goal: facts for goal, facts in deleted.items() if facts}

    cdef int keep_used_up(self, dict deleted) except -1:
        cdef int fact
        facts, before = set().union(*deleted.values()), None
        while facts and facts != before:
            self.lose(facts)
            before, facts = facts, {fact for fact in facts if not self.ways[fact]}
        for goal, own in sorted(deleted.items()):
            if own & facts:
                self.goals.push_back(goal)
                self.used_up.add_list(sorted(own & facts))
        return 0

    cdef int lose(self, vector[int] pending) except -1:
        cdef Relaxation relaxed = self.relaxed
        cdef int fact, op, added, i, j
        self.is_lost.assign(relaxed.task.facts, False)
        self.is_blocked.assign(relaxed.pre.count(), False)
        self.ways.resize(relaxed.task.facts)
        for fact in range(relaxed.task.facts):
            self.ways[fact] = self.achievers.size(fact)
        for fact in relaxed.task.goals:  # they hold in the end
            self.ways[fact] += 1
        self.work += 4 * relaxed.task.facts + relaxed.pre.items.size()
        while not pending.empty():
            fact = pending.back()
            pending.pop_back()
            for i in range(0 if self.is_lost[fact] else relaxed.precondition_of.size(fact)):
                op = relaxed.precondition_of.at(fact)[i]
                for j in range(0 if self.is_blocked[op] else relaxed.add.size(op)):
                    added = relaxed.add.at(op)[j]
                    self.ways[added] -= 1
                    if not self.ways[added]:
                        pending.push_back(added)
                self.is_blocked[op] = True
            self.is_lost[fact] = True
        return 0

    cdef set left_over(self, int met):
        """The places of the goals that cannot come after this one."""
        left = set(range(self.goals.size())) - {met}
        while left:
            self.lose([fact for place in left | ({met} - {<int>NONE}) for fact in items_of(self.used_up, place)])
            self.work += 200 * len(left)
            last = {place for place in left if self.can_be_last(place)}
            if not last:
                break
            left -= last
        return left

    cdef bint can_be_last(self, int place) noexcept:
        cdef int goal = self.goals[place], op, fact, i, j
        for i in range(self.achievers.size(goal)):
            op = self.achievers.at(goal)[i]
            for j in range(self.relaxed.pre.size(op)):
                fact = self.relaxed.pre.at(op)[j]
                if self.is_lost[fact] and not self.used_up.holds(place, fact):
                    break
            else:
                return True
        return False

    cdef bint is_broken_by(self, const word* before, const word* state) noexcept nogil:
        """Whether a step meets a goal too soon."""
        cdef int place
        for place in range(<int>self.goals.size()):
            if has(state, self.goals[place]) and not has(before, self.goals[place]) and not self.earlier.all_in(place, state):
                return True
        return False


cdef set items_of(Lists lists, int index):
    return {lists.at(index)[i] for i in range(lists.size(index))}
