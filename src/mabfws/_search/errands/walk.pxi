# A short search over one agent's own actions.

cdef enum:
    MOST_NODES = 30_000
    MOST_NODE_WORDS = 1 << 23
    MOST_ASKED = 3000  # nodes, in a search that may well be in vain and calls a black box for each
    ANY_WIDTH = 3  # for a black box, whose private facts are only features of its state


cdef struct Reached:
    cost_t cost  # of the step
    double weight  # of the path
    int parent, action


@cython.final
cdef class Walk:
    """Own states from one start, cheapest first, without those that are past a width, unless they are richer than
    all earlier ones with the same facts.

    Chores make a great many states, and are seldom needed, so they wait for width 2.
    """

    cdef Repertoire repertoire
    cdef Table states  # the extra words are a `Reached`
    cdef priority_queue[pair[double, int]] open
    cdef NoveltyTable novelty
    cdef Front front  # None in a task without values
    cdef int width, first_word
    cdef size_t most

    def __init__(self, Repertoire repertoire, int width, bint stays_private):
        cdef Task task = repertoire.task
        self.repertoire, self.width, self.first_word = repertoire, width, task.public_words if stays_private else 0
        self.states = Table(task.words + 1, sizeof(Reached) // 8)
        self.novelty = NoveltyTable(task.words - self.first_word, min(width, 2), task.novelty_mask(self.first_word, task.words))
        self.front = Front(task, self.first_word) if task.has_values and task.own_words > self.first_word else None
        self.most = min(<int>MOST_ASKED if width == ANY_WIDTH else <int>MOST_NODES, <int>(MOST_NODE_WORDS // self.states.stride + 100))

    cdef inline bint takes(self, int action) noexcept:
        return self.repertoire.is_move[action] and (self.width > 1 or not self.repertoire.task.is_chore[action])

    cdef inline Reached* way(self, int index) noexcept:
        return <Reached*>self.states.extra(index)

    cdef int add(self, const word* state, int parent, int action, cost_t cost) except -1:
        cdef double weight = 0 if parent == NONE else self.way(parent).weight + self.repertoire.weigh(cost)
        cdef int index = self.states.intern(state)
        if self.states.fresh or weight < self.way(index).weight:
            self.way(index)[0] = Reached(cost, weight, parent, action)
            self.open.push(pair[double, int](-weight, -index))
        return 0

    cdef int next(self) except -2:
        cdef int index
        cdef bint is_novel
        while not self.open.empty() and self.states.size < self.most:
            index = -self.open.top().second
            self.open.pop()
            is_novel = self.novelty.record(self.novelty.partition(0), self.states.at(index) + self.first_word, NULL) <= self.width
            is_novel |= not index  # though it has no fact at all
            if (self.front is not None and self.front.admits(self.states.at(index) + self.first_word, is_novel)) or is_novel:
                return index
        return NONE

    cdef int store_path(self, Store store, int start, int last) except -2:
        """Store the states from the start, which has this id in the store, to one of the walk's. Return that one's id."""
        cdef vector[int] path
        while last:
            path.push_back(last)
            last = self.way(last).parent
        while not path.empty():
            start = store.follow(start, self.way(path.back()).action, self.way(path.back()).cost, self.states.at(path.back()))
            path.pop_back()
        return start
