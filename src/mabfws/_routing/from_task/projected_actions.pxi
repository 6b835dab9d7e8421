# An agent's own public actions, projected onto the public facts.

@cython.final
cdef class ProjectedActions:
    """An agent's public actions by their projections. Its own projections have the lowest numbers.

    Only a *plain* action has one: what it needs and does in public is the same in every state. It may compare
    a public value with a constant, add one to it, or set it to one.
    """

    cdef Task task
    cdef PublicProjections projections
    cdef vector[int] projection_of  # by action, or NONE
    cdef Lists actions  # by own projection
    cdef vector[word] public  # the public facts, and what is derived from any

    def __init__(self, Task task):
        cdef Lists projection_lists = Lists()
        cdef int axiom, action
        self.task, self.projections = task, PublicProjections(task)
        self.public = first_facts(task.public_facts, task.words)
        for axiom in range(task.inputs.count()):
            if touches(task.inputs, axiom, self.public.data()):
                put(self.public.data(), 64 * task.own_words + axiom)
        for action in range(task.actions):
            self.projection_of.push_back(self.number(action) if task.is_public[action] else NONE)
            projection_lists.append(self.projection_of.back())
            projection_lists.close()
        self.actions = projection_lists.inverted(self.projections.numbers.size)

    cdef inline bint is_own(self, int projection) noexcept:
        return projection < self.actions.count()

    cdef inline int negated(self, int fact) noexcept:
        """The public fact that this one is the negation of, or NONE."""
        cdef int axiom = fact - 64 * self.task.own_words
        if axiom < 0 or self.task.axiom_kind[axiom] != NOT_AXIOM or self.task.inputs.at(axiom)[0] >= self.task.public_facts:
            return NONE
        return self.task.inputs.at(axiom)[0]

    cdef int number(self, int action) except -2:
        cdef Task task = self.task
        cdef vector[uint32_t] projection = vector[uint32_t](self.projections.lists)
        cdef vector[NumericTerm] terms
        cdef int first = task.first_effect[action], effect, fact, i
        for effect in range(first + 1, task.first_effect[action + 1]):
            if touches(task.condition, effect, self.public.data()) or touches(task.add, effect, self.public.data()):
                return NONE
            if touches(task.delete, effect, self.public.data()):
                return NONE
        self.add_public(task.pre, action, projection, 0)
        for i in range(projection[0], task.pre.size(action)):
            fact = task.pre.at(action)[i]
            if not has(self.public.data(), fact):
                continue
            if self.negated(fact) != NONE:
                projection.push_back(self.negated(fact))
            elif (
                task.axiom_kind[fact - 64 * task.own_words] != COMPARISON_AXIOM
                or not self.add_comparison(task.numeric.comparison_of[fact - 64 * task.own_words], terms)
            ):
                return NONE
        sort(projection.begin() + self.projections.lists + projection[0], projection.end())
        projection[1] = projection.size() - self.projections.lists - projection[0]
        self.add_public(task.add, first, projection, 2)
        self.add_public(task.delete, first, projection, 3)
        if task.public_fluents():
            if not self.add_terms(action, terms):
                return NONE
            projection[4] = TERM_CELLS * terms.size()
            projection.insert(projection.end(), <uint32_t*>terms.data(), <uint32_t*>terms.data() + projection[4])
        return self.projections.intern(projection.data())

    cdef int add_comparison(self, int number, vector[NumericTerm]& terms) except -1:
        """Return whether it is plain."""
        cdef Comparison comparison = self.task.numeric.arithmetic.comparisons[number]
        cdef Expression expression = self.task.numeric.arithmetic.expressions[comparison.expression]
        if expression.is_public and expression.kind == VALUE and comparison.outcomes != ANY_OUTCOME:
            terms.push_back(NumericTerm(expression.left, comparison.outcomes, comparison.bound))
        return expression.kind == VALUE or not expression.is_public

    cdef int add_terms(self, int action, vector[NumericTerm]& terms) except -1:
        """The same, for the comparisons that are no facts and for the changes."""
        cdef NumericActions numeric = self.task.numeric
        cdef const Expression* expressions = numeric.arithmetic.expressions.data()
        cdef int first = numeric.first_effect[action], i
        cdef Change change
        changed = set()
        for i in range(numeric.comparisons.size(action)):
            if not self.add_comparison(numeric.comparisons.at(action)[i], terms):
                return False
        for i in range(numeric.first_change[first], numeric.first_change[first + 1]):
            change = numeric.changes[i]
            if 0 <= change.fluent < numeric.arithmetic.public_fluents:
                if expressions[change.expression].kind != CONSTANT or change.fluent in changed:
                    return False
                changed.add(change.fluent)
                terms.push_back(NumericTerm(change.fluent, ADDS + change.assigns, expressions[change.expression].constant))
            elif expressions[change.expression].is_public:
                return False
        return not expressions[numeric.cost[first]].is_public and not expressions[numeric.duration[action]].is_public

    cdef int add_public(self, Lists lists, int index, vector[uint32_t]& projection, int part) except -1:
        cdef int i
        for i in range(lists.size(index)):
            if 2 * self.task.public_fluents() <= lists.at(index)[i] < self.task.public_facts:
                projection.push_back(lists.at(index)[i])
                projection[part] += 1
        return 0
