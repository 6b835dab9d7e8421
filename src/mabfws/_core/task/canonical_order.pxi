# An order of private facts and actions that follows from what they do, and not from how they were named or written.
#
# A search breaks ties by these orders, and peers see which state came first. So each private fact gets a *colour*: a
# hash of the actions that touch it, which are hashed from the colours of their facts in turn, until that tells no more
# facts apart. What is then still tied looks alike from every public fact, and stays as it was.

cdef enum:
    MAX_REFINEMENT_WORK = 20_000_000  # facts read in all rounds together; after that, far-off differences stay tied


@cython.final
cdef class CanonicalOrder:
    cdef LoadedTask loaded
    cdef vector[word] colour  # by fact
    cdef vector[int] number  # by fact: its new number
    cdef vector[int] derived, actions  # in the new order; only the useful actions

    def __init__(self, LoadedTask loaded, bint keeps_facts):
        """A black box `keeps_facts`: its private bits are not facts."""
        cdef int fact
        self.loaded, self.number = loaded, int_range(0, loaded.facts)
        self.derived = int_range(loaded.first_derived, loaded.first_derived + loaded.inputs.count())
        if not keeps_facts:
            self.refine()
            self.order_facts()
        self.colour.resize(loaded.facts)
        for fact in range(loaded.facts):
            self.colour[fact] = mix(1 + self.number[fact])
        self.order_actions()

    cdef int refine(self) except -1:
        cdef LoadedTask loaded = self.loaded
        cdef size_t size = loaded.pre.items.size() + loaded.add.items.size() + loaded.delete.items.size() + loaded.facts + 1
        cdef size_t classes = 0, before, rounds
        cdef int fact
        self.colour.reserve(loaded.facts)
        for fact in range(loaded.facts):
            self.colour.push_back(mix(8 + fact if fact < loaded.first_private else 1 + has(loaded.init.data(), fact)))
        for fact in range(loaded.inputs.count()):
            self.colour[loaded.first_derived + fact] = mix(3 + loaded.axiom_kind[fact])
            if loaded.axiom_kind[fact] == COMPARISON_AXIOM:
                self.colour[loaded.first_derived + fact] += loaded.numeric.arithmetic.hash_comparison(loaded.numeric.comparison_of[fact])
        for fact in range(<int>loaded.numeric.arithmetic.fluents.size() if loaded.numeric is not None else 0):
            self.colour[loaded.numeric.arithmetic.marker_of(fact)] += hash_ratio(loaded.numeric.arithmetic.value(fact, loaded.init.data()))
        for fact in loaded.goals:
            self.colour[fact] = mix(self.colour[fact])
        for rounds in range(2 + MAX_REFINEMENT_WORK // size):
            self.recolour()
            before, classes = classes, self.count_classes()
            if classes == before or classes == <size_t>(loaded.private_facts + loaded.inputs.count()):
                break
        return 0

    cdef int recolour(self) except -1:
        cdef LoadedTask loaded = self.loaded
        cdef vector[word] sums = vector[word](loaded.facts)
        cdef int action, effect, axiom, fact
        cdef word whole, part
        for action in range(loaded.pre.count()):
            if loaded.is_useful[action]:
                whole = self.of_action(action)
                self.add_colour(loaded.pre, action, whole, sums)
                for effect in range(loaded.first_effect[action], loaded.first_effect[action + 1]):
                    part = whole + self.of_effect(effect)
                    self.add_colour(loaded.condition, effect, part + 1, sums)
                    self.add_colour(loaded.add, effect, part + 2, sums)
                    self.add_colour(loaded.delete, effect, part + 3, sums)
        for axiom in range(loaded.inputs.count()):
            sums[loaded.first_derived + axiom] += self.of_list(loaded.inputs, axiom, 5)
            self.add_colour(loaded.inputs, axiom, self.colour[loaded.first_derived + axiom], sums)
        for fact in range(loaded.first_private, loaded.facts):
            self.colour[fact] = mix(self.colour[fact] + sums[fact])
        return 0

    cdef inline void add_colour(self, Lists lists, int index, word colour, vector[word]& sums) noexcept:
        cdef int i
        colour = mix(colour)
        for i in range(lists.size(index)):
            sums[lists.at(index)[i]] += colour

    cdef inline word of_list(self, Lists lists, int index, word role) noexcept:
        cdef int i
        for i in range(lists.size(index)):
            role += self.colour[lists.at(index)[i]]
        return mix(role)

    cdef inline word of_effect(self, int effect) noexcept:
        cdef word changes = self.of_list(self.loaded.add, effect, 2) + self.of_list(self.loaded.delete, effect, 3)
        if self.loaded.numeric is not None:
            changes += self.loaded.numeric.hash_effect(effect)
        return mix(self.of_list(self.loaded.condition, effect, 1) + changes)

    cdef inline word of_action(self, int action) noexcept:
        cdef word colour = self.of_list(self.loaded.pre, action, 4)
        cdef int effect
        if self.loaded.numeric is not None:
            colour += self.loaded.numeric.hash_action(action)
        for effect in range(self.loaded.first_effect[action], self.loaded.first_effect[action + 1]):
            colour += self.of_effect(effect)
        return mix(colour)

    cdef size_t count_classes(self) except? 0:
        cdef Table classes = Table(1)
        cdef int fact
        for fact in range(self.loaded.first_private, self.loaded.first_private + self.loaded.private_facts):
            classes.intern(&self.colour[fact])
        for fact in self.derived:
            classes.intern(&self.colour[fact])
        return classes.size

    cdef int order_facts(self) except -1:
        """Private facts that cannot matter go last, and a derived fact after its inputs."""
        cdef LoadedTask loaded = self.loaded
        cdef vector[pair[Entry, int]] ranked
        cdef vector[word] depth = vector[word](loaded.facts)
        cdef int fact, axiom, i
        for fact in range(loaded.first_private, loaded.first_private + loaded.private_facts):
            ranked.push_back(pair[Entry, int](Entry(not has(loaded.relevant.data(), fact), self.colour[fact]), fact))
        for axiom in range(loaded.inputs.count()):
            fact = loaded.first_derived + axiom
            for i in range(loaded.inputs.size(axiom)):
                depth[fact] = max(depth[fact], depth[loaded.inputs.at(axiom)[i]] + 1)
            ranked.push_back(pair[Entry, int](Entry(2 + depth[fact], self.colour[fact]), fact))
        sort(ranked.begin(), ranked.end())
        for i in range(loaded.private_facts):
            self.number[ranked[i].second] = loaded.first_private + i
        for i in range(loaded.inputs.count()):
            self.derived[i] = ranked[loaded.private_facts + i].second
            self.number[self.derived[i]] = loaded.first_derived + i
        return 0

    cdef int order_actions(self) except -1:
        """By the first fact that they add, so that those with the same public signature lie together."""
        cdef LoadedTask loaded = self.loaded
        cdef vector[pair[Entry, Entry]] ranked
        cdef vector[cost_t] costs = list(loaded.costs)
        cdef int action, effect, first, i
        ranked.reserve(loaded.pre.count())
        for action in range(loaded.pre.count()):
            if loaded.is_useful[action]:
                effect, first = loaded.first_effect[action], loaded.facts
                for i in range(loaded.add.size(effect)):
                    first = min(first, self.number[loaded.add.at(effect)[i]])
                ranked.push_back(
                    pair[Entry, Entry](
                        Entry(first, self.of_action(action)), Entry(cost_rank(costs[loaded.cost_index[effect]]), action)
                    )
                )
        sort(ranked.begin(), ranked.end())
        for i in range(<int>ranked.size()):
            self.actions.push_back(ranked[i].second.second)
        return 0

    cdef int list_effects(self, int action, vector[int]& effects) except -1:
        """The one that always happens, then the others."""
        cdef vector[Entry] ranked
        cdef Entry entry
        cdef int effect
        effects.assign(1, self.loaded.first_effect[action])
        for effect in range(effects[0] + 1, self.loaded.first_effect[action + 1]):
            ranked.push_back(Entry(self.of_effect(effect), effect))
        sort(ranked.begin(), ranked.end())
        for entry in ranked:
            effects.push_back(entry.second)
        return 0
