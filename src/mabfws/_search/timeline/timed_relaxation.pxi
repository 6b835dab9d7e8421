# A relaxed plan over the agent's own actions, in which each fact also has a time, and windows hold.

cdef struct Style:
    bint by_time  # the relaxed plan takes the earliest way to each fact, and not the shortest
    double step_price, price_weight  # it measures a step by these: for itself, and for its price by the metric
    double greed  # the weight of that estimate, where the value so far has `thrift`
    double thrift
    double goal_price  # for each goal left
    double noise  # in the steps' measures, and in the order of a node's successors
    double eagerness  # a preference is pursued while its price is below so many times its weight
    double spurns  # the share of preferences that are not
    double patience  # where estimating each step of a relaxed plan would take more work, it takes them all at once
    bint settles  # it goes on where a goal is out of reach, to reach the others
    word seed


cdef struct Operator:
    int action  # NONE if it derives a fact
    int preconditions
    float cost  # without its time, which may depend on the state
    bint may_wait  # some precondition is needed only at its end


cdef struct Label:
    int64_t time
    float distance
    int supporter  # NONE if the fact holds; UNREACHED
    bint is_final


cdef struct Pending:
    int64_t time
    float distance
    int missing


cdef enum:
    UNREACHED = -2


cdef struct Estimate:
    int unreachable  # goals, hard rules and ends of open steps
    int steps  # in the relaxed plan
    double length  # of that, by the search's measure
    double forgone  # the weights of the preferences that it leaves out, less the gains that it takes
    int128 out_of_reach  # the weights of those that it cannot reach
    int64_t last  # when the last goal is reached


@cython.final
cdef class TimedRelaxation:
    """Facts are reached in order of time, or of additive distance. Only the first proves that a deadline is missed."""

    cdef TimedTask timed
    cdef Task task
    cdef Rules rules
    cdef vector[Operator] operators
    cdef Lists pre, add, precondition_of  # a fact in `add` is twice its number, plus 1 if it is added at the start
    cdef vector[int] unconditional, gaining, facts, plan, stack
    cdef vector[double] gains  # of those operators
    cdef vector[Label] labels
    cdef vector[int] labelled
    cdef vector[Pending] pending, unstarted
    cdef vector[float] prices  # by operator, once fired
    cdef vector[uint8_t] in_plan, is_preferred
    cdef priority_queue[pair[double, int]] queue
    cdef double mean_price  # of an action, by the metric
    cdef int64_t work
    # Of the estimate in hand:
    cdef Timelines tree
    cdef Style style
    cdef int64_t horizon

    def __init__(self, Timelines tree, Relaxation relaxed):
        cdef Task task = tree.task
        cdef int op, action = 0, effect, count = 0, derived = relaxed.pre.count() - task.first_effect[task.actions]
        self.timed, self.task, self.rules, self.pre, self.add = tree.timed, task, tree.rules, Lists(), Lists()
        for op in range(derived):
            self.add_operator(relaxed, op, NONE, 0)
        for action in range(task.actions):
            for effect in range(task.first_effect[action], task.first_effect[action + 1] * (self.timed.moves[action].role != UNUSED)):
                self.add_operator(relaxed, derived + effect, action, task.costs[task.cost_index[effect]] / UNITS)
                self.add_tallies(effect, tree)
            if self.timed.moves[action].role in (WHOLE, START):
                self.mean_price += tree.cost_weight * task.costs[task.cost_index[task.first_effect[action]]] / UNITS
                self.mean_price += tree.time_weight * self.timed.duration(action, task.init.data()) / UNITS
                count += 1
        self.mean_price = self.mean_price / max(count, 1) or 1
        self.precondition_of = self.pre.inverted(task.facts)
        self.labels.assign(task.facts, Label(0, 0, UNREACHED, False))
        self.facts.resize(task.facts)
        self.prices.resize(self.operators.size())
        self.in_plan.resize(self.operators.size())
        self.is_preferred.resize(task.actions)

    cdef int add_operator(self, Relaxation relaxed, int op, int action, double cost) except -1:
        cdef int i, fact, variable, derived = 64 * self.task.own_words
        cdef bint may_wait = False, is_early
        cdef Access access
        for i in range(relaxed.add.size(op)):
            fact = relaxed.add.at(op)[i]
            variable = self.task.inputs.at(fact - derived)[0] if fact >= derived and action != NONE else fact
            is_early = action != NONE and self.timed.moves[action].role == START and fact != self.timed.moves[action].running
            if action != NONE:
                for access in self.timed.accesses[action]:
                    is_early |= access.variable == variable and access.how & CHANGES and not access.how >> 3 & CHANGES
                    may_wait |= access.how & (READS | READS << 3) == READS << 3
            self.add.append(2 * fact + is_early)
        self.add.close()
        self.pre.extend(relaxed.pre, op)
        self.pre.close()
        if not relaxed.pre.size(op):
            self.unconditional.push_back(self.operators.size())
        self.operators.push_back(Operator(action, relaxed.pre.size(op), cost, may_wait))
        self.unstarted.push_back(Pending(0, 0, relaxed.pre.size(op)))
        return 0

    cdef int add_tallies(self, int effect, Timelines tree) except -1:
        """What the last operator is charged or gains through them, going by the initial state."""
        cdef double charge = 0
        cdef int i
        cdef Tally tally
        for tally in self.timed.tallies:
            for i in range(self.task.numeric.first_change[effect], self.task.numeric.first_change[effect + 1]):
                if self.task.numeric.changes[i].fluent == tally.fluent:
                    amount = self.task.numeric.arithmetic.evaluate(self.task.numeric.changes[i].expression, self.task.init.data())
                    charge += signed_units(product_of(amount, tally.weight)) / UNITS if amount.den else 0
        if charge >= 0:
            self.operators.back().cost += charge
        elif tree.tells_costs:
            self.gaining.push_back(self.operators.size() - 1)
            self.gains.push_back(-charge)
        return 0

    cdef Estimate estimate(self, Timelines tree, Style style, int64_t horizon) noexcept:
        """For the loaded node. No step may end after the horizon."""
        cdef Estimate found = Estimate(0, 0, 0, 0, 0, 0)
        cdef const word* state = tree.state(tree.loaded)
        cdef int fact, op, i
        self.tree, self.style, self.horizon = tree, style, horizon
        for op in self.plan:
            self.in_plan[op] = False
            if self.operators[op].action != NONE:
                self.is_preferred[self.operators[op].action] = False
        self.plan.clear()
        self.explore(state)
        for fact in self.task.goals:
            self.require(fact, &found)
        for i in range(tree.nodes[tree.loaded].opens):
            self.require_end(tree.open_at(tree.loaded, i).action, &found)
        for i in range(<int>self.rules.rules.size()):
            self.pursue(i, state, &found)
        for i in range(<int>self.gaining.size()):
            self.pursue_gain(i, &found)
        for op in self.plan:
            if self.operators[op].action != NONE and not self.is_preferred[self.operators[op].action]:
                self.is_preferred[self.operators[op].action] = True
                found.steps += 1 + (self.timed.moves[self.operators[op].action].role == START)
                found.length += self.measure(op)
        self.work += 30 * self.plan.size()
        return found

    def give_up_dear_preferences(self, Timelines tree, style):
        """Where costs are not told, no plan's value shows them. So it forgoes an own one that its own steps cost more for."""
        cdef int place, number, fact
        cdef double price
        cdef Rule* rule
        self.estimate(tree, style, FOREVER)
        for place in range(<int>self.rules.rules.size()):
            self.take_back(0)
            for fact in self.task.goals:
                self.support(fact if self.is_reached(fact) else <int>NONE)
            rule, price = &self.rules.rules[place], 0
            for number in range(rule.first, rule.first if rule.is_public else rule.last):
                fact = self.rules.wanted(number, tree.state(0))
                price += self.support(fact if self.is_reached(fact) else <int>NONE, NONE, False)
            rule.weight *= price * UNITS < rule.weight
        self.is_preferred.assign(self.is_preferred.size(), False)

    cdef vector[int] preferred_in_order(self) except *:
        """The relaxed plan's actions, each after those that it rests on."""
        cdef vector[pair[float, int]] order
        cdef vector[int] actions
        cdef size_t i
        cdef int op
        for op in self.plan:
            if self.operators[op].action != NONE:
                order.push_back(pair[float, int](self.pending[op].distance, self.operators[op].action))
        sort(order.begin(), order.end())
        for i in range(order.size()):
            actions.push_back(order[i].second)
        return actions

    cdef inline double measure(self, int op) noexcept nogil:
        cdef int steps = 1 + (self.timed.moves[self.operators[op].action].role == START)
        return self.style.step_price * steps + self.style.price_weight * self.prices[op] / self.mean_price

    cdef int explore(self, const word* state) except -1:
        cdef int fact, op, i, count = list_facts(state, self.no_values(), self.task.words, self.facts.data())
        cdef Open step
        for fact in self.labelled:
            self.labels[fact] = Label(0, 0, UNREACHED, False)
        self.labelled.assign(self.facts.begin(), self.facts.begin() + count)
        self.pending = self.unstarted
        self.work += 2 * self.pending.size() + 10 * count + self.task.words
        for fact in self.labelled:
            self.labels[fact] = Label(0, 0, NONE, True)
        for i in range(self.tree.nodes[self.tree.loaded].opens):
            step = self.tree.open_at(self.tree.loaded, i)
            self.labels[self.timed.moves[step.action].running].time = step.earliest
        for op in self.unconditional:
            self.fire(op, state)
        for i in range(count):
            self.settle(self.facts[i], state)
        while not self.queue.empty():
            fact = self.queue.top().second
            self.queue.pop()
            if not self.labels[fact].is_final:
                self.labels[fact].is_final = True
                self.settle(fact, state)
        return 0

    cdef inline const word* no_values(self) noexcept nogil:
        return self.timed.value_bits.data() if self.task.has_values else NULL

    cdef inline int settle(self, int fact, const word* state) except -1:
        cdef const int* users = self.precondition_of.at(fact)
        cdef Label label = self.labels[fact]
        cdef Pending* waiting
        cdef int i
        self.work += 20 + 4 * self.precondition_of.size(fact)
        for i in range(self.precondition_of.size(fact)):
            waiting = &self.pending[users[i]]
            waiting.time, waiting.distance, waiting.missing = max(waiting.time, label.time), waiting.distance + label.distance, waiting.missing - 1
            if not waiting.missing:
                self.fire(users[i], state)
        return 0

    cdef inline bint is_useful(self, int op) noexcept nogil:
        cdef int i
        for i in range(self.add.size(op)):
            if not self.labels[self.add.at(op)[i] >> 1].is_final:
                return True
        return not self.gaining.empty() or self.timed.moves[max(self.operators[op].action, 0)].role == END

    cdef int fire(self, int op, const word* state) except -1:
        cdef int action = self.operators[op].action, i, added
        cdef int64_t begins = self.pending[op].time, duration = 0, gap = 0, time
        cdef float distance = self.pending[op].distance
        cdef Label* label
        self.work += 8
        if action != NONE:
            if not self.is_useful(op):
                return 0
            self.work += 40
            if self.timed.is_timed:
                duration, gap = self.timed.duration(action, state), GAP
                begins = max(begins - duration * self.operators[op].may_wait, self.tree.after_conflicts(action, duration))
                if self.timed.moves[action].role == EVENT:
                    begins = self.timed.moves[action].time
                elif not self.timed.needs[action].empty():
                    begins = self.tree.within_windows(action, begins, duration)
            elif self.timed.counts_steps:
                begins, duration = max(begins, self.tree.nodes[self.tree.loaded].end), TICKS
            if begins == NONE or (begins + duration > self.horizon and self.timed.moves[action].role != EVENT):
                self.pending[op].missing = NONE
                return 0
            self.prices[op] = self.tree.cost_weight * self.operators[op].cost + self.tree.time_weight * duration * self.timed.is_timed / UNITS
            distance += self.measure(op) * (1 + self.style.noise * fraction(self.style.seed + action))
        for i in range(self.add.size(op)):
            added = self.add.at(op)[i]
            label, time = &self.labels[added >> 1], begins + duration * (not added & 1 or self.timed.counts_steps) + gap
            if label.is_final:
                continue
            if label.supporter == UNREACHED:
                self.labelled.push_back(added >> 1)
            elif not self.is_better(time, distance, label):
                continue
            label.time, label.distance, label.supporter = time, distance, op
            self.queue.push(pair[double, int](-(time + 1e-3 * distance if self.style.by_time else distance), added >> 1))
            self.work += 40
        return 0

    cdef inline bint is_better(self, int64_t time, float distance, const Label* label) noexcept nogil:
        if time != label.time and (self.style.by_time or distance == label.distance):
            return time < label.time
        return distance < label.distance

    cdef inline bint is_reached(self, int fact) noexcept nogil:
        return fact == TRUE_FACT or (fact >= 0 and self.labels[fact].supporter != UNREACHED)

    cdef double support(self, int fact, int op=NONE, bint with_time=True) noexcept:
        """Add to the plan what a fact needs, or an operator and what that does. Return the price of what is new."""
        cdef double price = 0
        cdef int i
        self.stack.assign(1, self.labels[fact].supporter if fact >= 0 else op)
        while not self.stack.empty():
            op = self.stack.back()
            self.stack.pop_back()
            if op >= 0 and not self.in_plan[op]:
                self.in_plan[op] = True
                self.plan.push_back(op)
                price += self.operators[op].cost if not with_time else self.prices[op] if self.operators[op].action != NONE else 0
                for i in range(self.pre.size(op)):
                    self.stack.push_back(self.labels[self.pre.at(op)[i]].supporter)
        return price

    cdef void take_back(self, size_t size) noexcept:
        while self.plan.size() > size:
            self.in_plan[self.plan.back()] = False
            self.plan.pop_back()

    cdef void require(self, int fact, Estimate* found) noexcept:
        if self.is_reached(fact):
            self.support(fact)
            found.last = max(found.last, self.labels[fact].time if fact >= 0 else 0)
        else:
            found.unreachable += 1

    cdef void require_end(self, int start, Estimate* found) noexcept:
        cdef int running = self.timed.moves[start].running, i, op
        for i in range(self.precondition_of.size(running)):
            op = self.precondition_of.at(running)[i]
            if self.operators[op].action == self.timed.moves[start].end and not self.pending[op].missing:
                self.support(NONE, op)
                return
        found.unreachable += 1

    cdef void pursue(self, int place, const word* state, Estimate* found) noexcept:
        """A preference is left out if it costs more than it is worth, or if the style spurns it."""
        cdef Rule rule = self.rules.rules[place]
        cdef int128 weight = rule.weight if rule.is_public or self.tree.tells_costs else <int128>UNITS
        cdef size_t size = self.plan.size()
        cdef bint is_possible = True
        cdef double price = 0
        cdef int number, fact
        if not rule.is_hard and not (rule.weight and self.tree.cost_weight):
            return
        for number in range(rule.first, rule.last):
            fact = <int>NEVER if self.rules.is_broken(number, state) else self.rules.wanted(number, state)
            if not self.is_reached(fact):
                is_possible = False
            elif fact >= 0 and self.rules.constraints[number].kind == WITHIN and self.labels[fact].time - GAP * self.timed.is_timed > self.rules.constraints[number].deadline:
                self.tree.missed[self.timed.windows.size() + number] += rule.is_hard
                is_possible = False
            elif fact >= 0:
                price += self.support(fact)
        if rule.is_hard:
            found.unreachable += not is_possible
        elif not is_possible or (size < self.plan.size() and not self.is_worth(place, price, weight / UNITS)):
            self.take_back(size)
            found.forgone += weight / UNITS
            found.out_of_reach += weight * (not is_possible)

    cdef inline bint is_worth(self, int place, double price, double weight) noexcept:
        if fraction(~self.style.seed + place) < self.style.spurns:
            return False
        return not self.tree.tells_costs or price < weight * self.style.eagerness

    cdef void pursue_gain(self, int place, Estimate* found) noexcept:
        cdef size_t size = self.plan.size()
        cdef int op = self.gaining[place]
        if not self.pending[op].missing:
            if self.is_worth(self.rules.rules.size() + place, self.support(NONE, op), self.gains[place]):
                found.forgone -= self.gains[place]
            else:
                self.take_back(size)


cdef inline double fraction(word seed) noexcept nogil:
    return (mix(seed * 0x9E3779B97F4A7C15ULL + 1) >> 11) / 9007199254740992.0
