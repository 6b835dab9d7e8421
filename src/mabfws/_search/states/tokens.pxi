@cython.final
cdef class Tokens:
    def __init__(self, Task task, int me, int agents, seal):
        """`seal` turns a private state into its 16 bytes."""
        self.task, self.me, self.agents, self.seal = task, me, agents, seal
        self.known = Table(sizeof(Token) // 8, 1)
        self.issued = Table(task.own_words - task.public_words, 1)
        self.contexts = Table((agents + 1) // 2, 1)

    def initial(self):
        """This agent's token for the initial state."""
        cdef int token = self.issue(self.task.init.data())
        return (<char*>self.known.at(token))[:sizeof(Token)]

    def start(self, tokens):
        """Take every agent's initial token, which makes context 0."""
        cdef bytes token
        cdef vector[uint32_t] members = self.no_members()
        if len(tokens) != self.agents:
            raise MalformedError("not one initial token for each agent")
        for agent, token in enumerate(tokens):
            if len(token) != sizeof(Token):
                raise MalformedError("a token of the wrong length")
            members[agent] = self.accept(token)
        self.context(members.data())

    def holding(self, bytes public, bytes token, facts):
        """Which of these facts of the ground task hold in a state, given its public words and this agent's token."""
        cdef vector[word] state = vector[word](self.task.words + 1)
        if len(public) != 8 * self.task.public_words or len(token) != sizeof(Token):
            raise MalformedError("a state of the wrong length")
        cdef int own = self.accept(token)
        if self.token(own).owner != <uint32_t>self.me:
            raise MalformedError("a token in another agent's place")
        memcpy(state.data(), <char*>public, len(public))
        self.reveal(own, state.data())
        self.task.normalize(state.data())
        return {fact for fact in facts if has(state.data(), self.task.renumbered.at(fact))}

    @property
    def made(self):
        return self.issued.size

    @property
    def memory(self):
        return self.known.memory() + self.issued.memory() + self.contexts.memory()

    cdef int issue(self, const word* state) except -1 nogil:
        """The token for a state's private facts."""
        cdef int index = self.issued.intern(state + self.task.public_words), token
        cdef Token made
        if self.issued.is_new:
            self.encrypt(index, &made)
            made.owner, made.unmet = self.me, self.task.unmet_private(state)
            token = self.known.intern(<word*>&made)
            self.known.extra(token)[0] = index
            self.issued.extra(index)[0] = token
        return self.issued.extra(index)[0]

    cdef int encrypt(self, int index, Token* made) except -1 with gil:
        cdef bytes tag = self.seal((<char*>self.issued.at(index))[:8 * self.issued.width])
        memcpy(made.tag, <char*>tag, min(len(tag), 16))
        return 0

    cdef int accept(self, const char* record) except -1 nogil:
        """The id of a token from the wire. One in this agent's name must be one that it made."""
        cdef Token token
        memcpy(&token, record, sizeof(Token))
        if token.owner >= <uint32_t>self.agents or token.unmet > 1 << 20:
            raise MalformedError("a token with an impossible owner or goal count")
        if token.owner == <uint32_t>self.me and self.known.find(<word*>&token) == NONE:
            raise MalformedError("a forged token")
        return self.known.intern(<word*>&token)

    cdef vector[uint32_t] no_members(self) except *:
        return vector[uint32_t](2 * self.contexts.width)

    cdef int context(self, uint32_t* members) except -1 nogil:
        """The context of these token ids, which fill a `no_members`. This agent's place there is cleared."""
        cdef int agent, index
        cdef word unmet = 0
        for agent in range(self.agents):
            if self.token(members[agent]).owner != <uint32_t>agent:
                raise MalformedError("a token in another agent's place")
            if agent != self.me:
                unmet += self.token(members[agent]).unmet
        members[self.me] = 0
        index = self.contexts.intern(<word*>members)
        self.contexts.extra(index)[0] = min(unmet, <word>1 << 30)
        return index
