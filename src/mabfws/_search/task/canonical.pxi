# An order of private facts and actions that follows from what they do, and not from how they were named or written.
#
# A search breaks ties by these orders, and peers see which state came first. So each private fact gets a *colour*: a
# hash of the actions that touch it, which are hashed from the colours of their facts in turn, until that tells no more
# facts apart. What is then still tied looks alike from every public fact, and stays as it was.

cdef enum:
    MOST_REFINING = 20_000_000  # facts read in all rounds together; after that, far-off differences stay tied


@cython.final
cdef class Canon:
    cdef Draft draft
    cdef vector[word] colour  # by fact
    cdef vector[int] number  # by fact: its new number
    cdef vector[int] derived, actions  # in the new order; only the useful actions

    def __init__(self, Draft draft, bint keeps_facts):
        """A black box `keeps_facts`: its private bits are not facts."""
        cdef int fact
        self.draft, self.number = draft, range(draft.facts)
        self.derived = range(draft.first_derived, draft.first_derived + draft.inputs.count())
        if not keeps_facts:
            self.refine()
            self.order_facts()
        self.colour.resize(draft.facts)
        for fact in range(draft.facts):
            self.colour[fact] = mix(1 + self.number[fact])
        self.order_actions()

    cdef int refine(self) except -1:
        cdef Draft draft = self.draft
        cdef size_t size = draft.pre.items.size() + draft.add.items.size() + draft.delete.items.size() + draft.facts + 1
        cdef size_t classes = 0, before, rounds
        cdef int fact
        for fact in range(draft.facts):
            self.colour.push_back(mix(8 + fact if fact < draft.first_private else 1 + has(draft.init.data(), fact)))
        for fact in range(draft.inputs.count()):
            self.colour[draft.first_derived + fact] = mix(3 + draft.gate[fact])
        for fact in draft.goals:
            self.colour[fact] = mix(self.colour[fact])
        for rounds in range(2 + MOST_REFINING // size):
            self.recolour()
            before, classes = classes, self.count_classes()
            if classes == before or classes == <size_t>(draft.private_facts + draft.inputs.count()):
                break
        return 0

    cdef int recolour(self) except -1:
        cdef Draft draft = self.draft
        cdef vector[word] heard = vector[word](draft.facts)
        cdef int action, effect, gate, fact
        cdef word whole, part
        for action in range(draft.pre.count()):
            if draft.is_useful[action]:
                whole = self.of_action(action)
                self.tell(draft.pre, action, whole, heard)
                for effect in range(draft.first_effect[action], draft.first_effect[action + 1]):
                    part = whole + self.of_effect(effect)
                    self.tell(draft.condition, effect, part + 1, heard)
                    self.tell(draft.add, effect, part + 2, heard)
                    self.tell(draft.delete, effect, part + 3, heard)
        for gate in range(draft.inputs.count()):
            heard[draft.first_derived + gate] += self.of_list(draft.inputs, gate, 5)
            self.tell(draft.inputs, gate, self.colour[draft.first_derived + gate], heard)
        for fact in range(draft.first_private, draft.facts):
            self.colour[fact] = mix(self.colour[fact] + heard[fact])
        return 0

    cdef inline void tell(self, Lists lists, int index, word colour, vector[word]& heard) noexcept:
        cdef int i
        colour = mix(colour)
        for i in range(lists.size(index)):
            heard[lists.at(index)[i]] += colour

    cdef inline word of_list(self, Lists lists, int index, word role) noexcept:
        cdef int i
        for i in range(lists.size(index)):
            role += self.colour[lists.at(index)[i]]
        return mix(role)

    cdef inline word of_effect(self, int effect) noexcept:
        cdef word changes = self.of_list(self.draft.add, effect, 2) + self.of_list(self.draft.delete, effect, 3)
        return mix(self.of_list(self.draft.condition, effect, 1) + changes)

    cdef inline word of_action(self, int action) noexcept:
        cdef word colour = self.of_list(self.draft.pre, action, 4)
        cdef int effect
        for effect in range(self.draft.first_effect[action], self.draft.first_effect[action + 1]):
            colour += self.of_effect(effect)
        return mix(colour)

    cdef size_t count_classes(self) except? 0:
        cdef Table classes = Table(1)
        cdef int fact
        for fact in range(self.draft.first_private, self.draft.first_private + self.draft.private_facts):
            classes.intern(&self.colour[fact])
        for fact in self.derived:
            classes.intern(&self.colour[fact])
        return classes.size

    cdef int order_facts(self) except -1:
        """Private facts that cannot matter go last, and a derived fact after its inputs."""
        cdef Draft draft = self.draft
        cdef vector[pair[Entry, int]] ranked
        cdef vector[word] depth = vector[word](draft.facts)
        cdef int fact, gate, i
        for fact in range(draft.first_private, draft.first_private + draft.private_facts):
            ranked.push_back(pair[Entry, int](Entry(not has(draft.kept.data(), fact), self.colour[fact]), fact))
        for gate in range(draft.inputs.count()):
            fact = draft.first_derived + gate
            for i in range(draft.inputs.size(gate)):
                depth[fact] = max(depth[fact], depth[draft.inputs.at(gate)[i]] + 1)
            ranked.push_back(pair[Entry, int](Entry(2 + depth[fact], self.colour[fact]), fact))
        sort(ranked.begin(), ranked.end())
        for i in range(draft.private_facts):
            self.number[ranked[i].second] = draft.first_private + i
        for i in range(draft.inputs.count()):
            self.derived[i] = ranked[draft.private_facts + i].second
            self.number[self.derived[i]] = draft.first_derived + i
        return 0

    cdef int order_actions(self) except -1:
        """By the first fact that they add, so that those with the same public face lie together."""
        cdef Draft draft = self.draft
        cdef vector[pair[Entry, Entry]] ranked
        cdef vector[cost_t] prices = list(draft.prices)
        cdef int action, effect, first, i
        for action in range(draft.pre.count()):
            if draft.is_useful[action]:
                effect, first = draft.first_effect[action], draft.facts
                for i in range(draft.add.size(effect)):
                    first = min(first, self.number[draft.add.at(effect)[i]])
                ranked.push_back(
                    pair[Entry, Entry](
                        Entry(first, self.of_action(action)), Entry(cost_rank(prices[draft.price[effect]]), action)
                    )
                )
        sort(ranked.begin(), ranked.end())
        for i in range(<int>ranked.size()):
            self.actions.push_back(ranked[i].second.second)
        return 0

    cdef vector[int] effects_of(self, int action) except *:
        """The one that always happens, then the others."""
        cdef vector[int] effects = vector[int](1, self.draft.first_effect[action])
        cdef vector[Entry] ranked
        cdef Entry entry
        cdef int effect
        for effect in range(effects[0] + 1, self.draft.first_effect[action + 1]):
            ranked.push_back(Entry(self.of_effect(effect), effect))
        sort(ranked.begin(), ranked.end())
        for entry in ranked:
            effects.push_back(entry.second)
        return effects
