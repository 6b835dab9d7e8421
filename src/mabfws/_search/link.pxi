# Batches of states on the wire.

cdef enum:
    HEAD = 3  # cells of a record before its public facts: two for the cost, one for the hint
    BATCH_BYTES = 1 << 19


@cython.final
cdef class Link:
    """Packs states for one peer, and unpacks that peer's. Batches must be unpacked in the order they were packed.

    A state's *record* is a row of little-endian 32-bit cells: its cost, its hint, its public facts, and for each agent
    the number of its token among those sent on this link. A batch has the tokens that are new to the link, and for each
    state a bit mask of the cells that differ from the record before, followed by those cells.
    """

    cdef Task task
    cdef Tokens tokens
    cdef int peer, cells, mask_bytes, first_token
    cdef vector[uint32_t] record, last_packed, last_unpacked
    cdef vector[uint32_t] number_of  # by token id: its number on the link plus one, or 0
    cdef uint32_t tokens_sent
    cdef vector[int] id_of  # by number on the link
    cdef vector[word] state

    def __init__(self, Tokens tokens, int peer):
        self.task, self.tokens, self.peer = tokens.task, tokens, peer
        self.first_token = HEAD + 2 * self.task.public_words
        self.cells = self.first_token + tokens.agents
        self.mask_bytes = (self.cells + 7) // 8
        self.record.resize(self.cells)
        self.last_packed = self.last_unpacked = self.record
        self.state.resize(self.task.words + 1)

    @property
    def memory(self):
        return 4 * (self.number_of.size() + self.id_of.size())

    def pack(self, Lane lane):
        """The next batch of the lane's states for this peer, as its count, tokens and records; None if there is none."""
        cdef vector[char] tokens, records
        cdef size_t first = lane.packed[self.peer]
        if first == lane.sent[self.peer].size():
            return None
        with nogil:
            while lane.packed[self.peer] < lane.sent[self.peer].size() and records.size() + tokens.size() < BATCH_BYTES:
                self.describe(lane, lane.sent[self.peer][lane.packed[self.peer]], tokens)
                self.write_changes(records)
                lane.packed[self.peer] += 1
        return lane.packed[self.peer] - first, as_bytes(tokens), as_bytes(records)

    cdef int describe(self, Lane lane, int index, vector[char]& fresh) except -1 nogil:
        cdef const word* state = lane.states.at(index)
        cdef int agent
        cdef size_t token
        memcpy(self.record.data(), &lane.node(index).g, 8)
        self.record[2] = lane.node(index).hint
        memcpy(self.record.data() + HEAD, state, 8 * self.task.public_words)
        for agent in range(self.tokens.agents):
            if agent == self.tokens.me:
                token = self.tokens.issue(state)
            else:
                token = self.tokens.members(state[self.task.words])[agent]
            if token >= self.number_of.size():
                self.number_of.resize(token + 1)
            if not self.number_of[token]:
                self.tokens_sent += 1
                self.number_of[token] = self.tokens_sent
                append_bytes(fresh, self.tokens.token(token), sizeof(Token))
            self.record[self.first_token + agent] = self.number_of[token] - 1
        return 0

    cdef int write_changes(self, vector[char]& out) except -1 nogil:
        cdef size_t mask = out.size()
        cdef int cell
        out.resize(mask + self.mask_bytes)
        for cell in range(self.cells):
            if self.record[cell] != self.last_packed[cell]:
                self.last_packed[cell] = self.record[cell]
                out[mask + cell // 8] |= 1 << cell % 8
                append_bytes(out, &self.record[cell], 4)
        return 0

    def unpack(self, Lane lane, size_t count, bytes tokens, bytes records):
        """Put a batch in the lane's inbox. If the lane is None it has been given up, and the states are dropped."""
        cdef const char* fresh = tokens
        cdef const char* data = records
        cdef size_t token_bytes = len(tokens), size = len(records), done = 0, i
        cdef bint wanted = lane is not None
        cdef double g
        if token_bytes % sizeof(Token):
            raise MalformedError("a batch with a token cut short")
        with nogil:
            for i in range(token_bytes // sizeof(Token)):
                self.id_of.push_back(self.tokens.accept(fresh + i * sizeof(Token)))
            for i in range(count):
                done += self.read_changes(data + done, size - done)
                memcpy(&g, self.last_unpacked.data(), 8)
                if not 0 <= g < INFINITY or self.last_unpacked[2] > INFINITE:
                    raise MalformedError("a state with an impossible cost or hint")
                self.rebuild()
                if wanted:
                    lane.receive(self.state.data(), g, self.last_unpacked[2], self.peer)
        if done != size:
            raise MalformedError("a batch with bytes left over")

    cdef int read_changes(self, const char* data, size_t size) except -1 nogil:
        cdef size_t done = self.mask_bytes
        cdef int cell
        if done > size:
            raise MalformedError("a batch cut short")
        for cell in range(self.cells):
            if data[cell // 8] >> cell % 8 & 1:
                if done + 4 > size:
                    raise MalformedError("a batch cut short")
                memcpy(&self.last_unpacked[cell], data + done, 4)
                done += 4
        return done

    cdef int rebuild(self) except -1 nogil:
        """Make `state` of the last record."""
        cdef word* state = self.state.data()
        cdef int agent, own, spare = self.task.public_facts % 64
        memcpy(state, self.last_unpacked.data() + HEAD, 8 * self.task.public_words)
        if spare and state[self.task.public_words - 1] >> spare:
            raise MalformedError("a state with a fact that does not exist")
        for agent in range(self.tokens.agents):
            if self.last_unpacked[self.first_token + agent] >= self.id_of.size():
                raise MalformedError("a state with a token that was never sent")
            self.tokens.scratch[agent] = self.id_of[self.last_unpacked[self.first_token + agent]]
        own = self.tokens.scratch[self.tokens.me]
        state[self.task.words] = self.tokens.context()
        self.tokens.reveal(own, state)
        self.task.settle(state)
        return 0


cdef inline int append_bytes(vector[char]& out, const void* data, size_t size) except -1 nogil:
    out.insert(out.end(), <const char*>data, <const char*>data + size)
    return 0


cdef inline bytes as_bytes(const vector[char]& data):
    return data.const_data()[:data.size()] if data.size() else b""
