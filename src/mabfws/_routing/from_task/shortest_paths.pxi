# Shortest paths over an agent's private actions.

cdef enum:
    MAX_TREE_NODES = 2500  # that are kept as reachable from one location


cdef struct PathNode:
    double cost
    int location
    int parent  # in the same tree
    int action


@cython.final
cdef class ShortestPaths:
    """A *location* is the part of a private state that private actions read or change: a robot's position, not its load.

    So one search for cheapest paths serves every state with the same location.
    """

    cdef Task task
    cdef int width
    cdef bint with_private_subgoals, has_values
    cdef Vehicles vehicles  # or None, for the whole agent
    cdef int vehicle
    cdef vector[word] location_mask, state, successor
    cdef Table locations
    cdef vector[vector[PathNode]] edges, trees  # by location; the second is empty until it has been asked for
    cdef vector[uint8_t] has_edges
    cdef vector[int] visited_from, scratch
    cdef size_t kept
    cdef int64_t work

    def __init__(self, Task task, bint with_private_subgoals, Vehicles vehicles, int vehicle):
        cdef int action, effect, axiom, marker, i
        self.task, self.width = task, task.own_words - task.public_words
        self.locations, self.with_private_subgoals = Table(self.width), with_private_subgoals
        self.vehicles, self.vehicle = vehicles, vehicle
        self.location_mask.resize(task.words + 1)
        self.state = self.successor = self.location_mask
        self.scratch.resize(task.facts + 1)
        for action in range(task.actions):
            if self.takes(action):
                self.add_to_mask(task.pre, action)
                for effect in range(task.first_effect[action], task.first_effect[action + 1]):
                    self.add_to_mask(task.condition, effect)
                    self.add_to_mask(task.add, effect)
                    self.add_to_mask(task.delete, effect)
        for axiom in reversed(range(task.inputs.count())):
            if has(self.location_mask.data(), 64 * task.own_words + axiom):
                self.add_to_mask(task.inputs, axiom)
        for marker in range(<int>task.marker_of.size()):
            for i in range(RATIO_WORDS if has(self.location_mask.data(), task.marker_of[marker]) else 0):
                self.location_mask[task.numeric.arithmetic.fluents[marker // 2].place + i] = ~(<word>0)
                self.has_values = True

    cdef inline bint owns(self, int action) noexcept:
        return self.vehicles is None or self.vehicles.of_action[action] == self.vehicle

    cdef inline bint takes(self, int action) noexcept:
        return (
            self.owns(action)
            and not self.task.is_public[action]
            and (self.with_private_subgoals or not self.task.is_private_subgoal[action])
        )

    cdef void add_to_mask(self, Lists lists, int index) noexcept:
        cdef int i
        for i in range(lists.size(index)):
            put(self.location_mask.data(), lists.at(index)[i])

    cdef int location_of(self, word* state) except -1:
        """It clears the state's other private facts."""
        cdef int i, location
        for i in range(self.task.public_words, self.task.own_words):
            state[i] &= self.location_mask[i]
        location = self.locations.intern(state + self.task.public_words)
        self.edges.resize(self.locations.size)
        self.trees.resize(self.locations.size)
        self.has_edges.resize(self.locations.size)
        self.visited_from.resize(self.locations.size)
        return location

    cdef int find_edges(self, int location) except -1:
        cdef vector[int] actions
        cdef double cost
        cdef int action, reached
        self.has_edges[location] = True
        memcpy(self.state.data() + self.task.public_words, self.locations.at(location), 8 * self.width)
        self.task.normalize(self.state.data())
        self.work += 4 * self.task.applicable(self.state.data(), self.scratch.data(), actions)
        for action in actions:
            if self.takes(action):
                cost = <double>self.task.apply(action, self.state.data(), self.successor.data()) / 1e18
                reached = self.location_of(self.successor.data())
                self.edges[location].push_back(PathNode(cost, reached, NONE, action))
                self.work += 100 + 4 * self.task.axiom_kind.size()
        self.kept += self.edges[location].size()
        return 0

    cdef int explore(self, int start) except -1:
        """Fill a location's tree of shortest paths: the cheapest first and, of those, the ones with the fewest steps.

        One that another with the same facts dominates is left out.
        """
        cdef priority_queue[pair[double, int]] open
        cdef vector[PathNode] offered, found
        cdef PathNode node, edge
        cdef ParetoFront front
        if not self.trees[start].empty():
            return 0
        front = ParetoFront(self.task, self.task.public_words) if self.has_values else None
        offered.push_back(PathNode(0, start, NONE, NONE))
        open.push(pair[double, int](0, 0))
        while not open.empty() and found.size() < MAX_TREE_NODES:
            node = offered[-open.top().second]
            open.pop()
            if self.visited_from[node.location] == start + 1:
                continue
            self.visited_from[node.location] = start + 1
            if front is not None and not front.insert_if_undominated(self.locations.at(node.location), True):
                continue
            found.push_back(node)
            if not self.has_edges[node.location]:
                self.find_edges(node.location)
            for edge in self.edges[node.location]:
                if self.visited_from[edge.location] != start + 1:
                    open.push(pair[double, int](-node.cost - edge.cost, -<int>offered.size()))
                    offered.push_back(PathNode(node.cost + edge.cost, edge.location, found.size() - 1, edge.action))
        self.work += 80 * offered.size()
        self.kept += found.size()
        self.trees[start].swap(found)
        return 0

    cdef size_t memory(self) noexcept:
        return self.locations.memory() + sizeof(PathNode) * self.kept + 64 * self.locations.size
