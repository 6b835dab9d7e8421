# Batches of states on the wire. `_protocol/transcript/batches.py` reads the same format for people.

cdef enum:
    BATCH_BYTES = 1 << 21  # at the very most; the usual batch is far smaller, as few cells differ
    RUN_BYTES = 4 + 16


@cython.final
cdef class StateCodec:
    """Packs states for one peer, and unpacks that peer's. Batches must be unpacked in the order they were packed.

    A state's *record* is a row of little-endian 32-bit cells: its public section, and for each agent the number of its
    token among those sent on this link. A batch has the tokens that are new to the link, and for each state a bit mask
    of the cells that differ from the record before, followed by those cells.

    Costs and hints are fields of their own, so that the disclosure policy can see them. Costs are runs, each a 32-bit
    count of states and their 128-bit cost. Hints have 16 bits a state.
    """

    cdef Task task
    cdef Tokens tokens
    cdef int peer, cells, mask_bytes, first_token
    cdef vector[uint32_t] record, last_packed, last_unpacked, members
    cdef vector[uint32_t] number_of  # by token id: its number on the link plus one, or 0
    cdef uint32_t tokens_sent
    cdef vector[int] id_of  # by number on the link
    cdef vector[word] state

    def __init__(self, Tokens tokens, int peer):
        self.task, self.tokens, self.peer = tokens.task, tokens, peer
        self.first_token = 2 * self.task.public_words
        self.cells = self.first_token + tokens.agents
        self.mask_bytes = (self.cells + 7) // 8
        self.record.resize(self.cells)
        self.last_packed = self.last_unpacked = self.record
        self.members = tokens.no_members()
        self.state.resize(self.task.words + 1)

    @property
    def memory(self):
        return 4 * (self.number_of.size() + self.id_of.size())

    def pack(self, StateExchange exchange):
        """The next batch for this peer, as its count, tokens, records, costs and hints; None if there is none."""
        cdef vector[char] tokens, records, costs, hints
        cdef vector[int] batch
        cdef const Node* node
        cdef uint32_t run = 0
        cdef size_t i
        with nogil:
            exchange.next_batch(self.peer, 1 + BATCH_BYTES // (4 * self.cells + sizeof(Token)), batch)
            for i in range(batch.size()):
                self.describe(exchange.registry.state(batch[i]), tokens)
                self.write_changes(records)
                node, run = exchange.registry.node(batch[i]), run + 1
                if exchange.sends_hints:
                    append_bytes(hints, &node.hint, 2)
                if exchange.sends_costs and (i + 1 == batch.size() or exchange.registry.node(batch[i + 1]).g != node.g):
                    append_bytes(costs, &run, 4)
                    append_bytes(costs, &node.g, 16)
                    run = 0
        if batch.empty():
            return None
        return batch.size(), as_bytes(tokens), as_bytes(records), as_bytes(costs), as_bytes(hints)

    cdef int describe(self, const word* state, vector[char]& new_tokens) except -1 nogil:
        cdef int agent
        cdef size_t token
        memcpy(self.record.data(), state, 8 * self.task.public_words)
        for agent in range(self.tokens.agents):
            token = self.tokens.of(agent, state)
            if token >= self.number_of.size():
                self.number_of.resize(token + 1)
            if not self.number_of[token]:
                self.tokens_sent += 1
                self.number_of[token] = self.tokens_sent
                append_bytes(new_tokens, self.tokens.token(token), sizeof(Token))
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

    def unpack(self, StateExchange exchange, size_t count, bytes tokens, bytes records, bytes costs, bytes hints):
        """Give a batch to a search's exchange.

        If that is None the search has been given up, and the states are dropped.
        """
        cdef const char* new_tokens = tokens
        cdef const char* data = records
        cdef const char* runs = costs
        cdef const char* hinted = hints
        cdef size_t token_bytes = len(tokens), size = len(records), run_bytes = len(costs), done = 0, i
        cdef bint wanted = exchange is not None
        cdef uint32_t run = 0
        cdef uint16_t hint = INFINITE
        cdef cost_t g = 0
        if token_bytes % sizeof(Token):
            raise MalformedError("a batch with a token cut short")
        if wanted and <size_t>len(hints) != 2 * count * exchange.sends_hints:
            raise MalformedError("a batch with hints for other states")
        with nogil:
            for i in range(token_bytes // sizeof(Token)):
                self.id_of.push_back(self.tokens.accept(new_tokens + i * sizeof(Token)))
            for i in range(count):
                done += self.read_changes(data + done, size - done)
                if not wanted:
                    continue
                if exchange.sends_costs:
                    if not run and run_bytes >= RUN_BYTES:
                        memcpy(&run, runs, 4)
                        memcpy(&g, runs + 4, 16)
                        runs, run_bytes = runs + RUN_BYTES, run_bytes - RUN_BYTES
                    if not run or g >= MAX_COST:
                        raise MalformedError("a state with no cost, or an impossible one")
                    run -= 1
                if exchange.sends_hints:
                    memcpy(&hint, hinted + 2 * i, 2)
                self.rebuild()
                exchange.receive(self.state.data(), g, hint, self.peer)
        if done != size or (wanted and (run or run_bytes)):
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
        cdef int agent, own, fluent, spare = self.task.public_facts % 64
        memcpy(state, self.last_unpacked.data(), 8 * self.task.public_words)
        if spare and state[self.task.public_facts // 64] >> spare:
            raise MalformedError("a state with a fact that does not exist")
        for fluent in range(self.task.public_fluents()):
            if not is_valid_ratio(self.task.numeric.arithmetic.value(fluent, state)):
                raise MalformedError("a state with a value that is no number")
        for agent in range(self.tokens.agents):
            if self.last_unpacked[self.first_token + agent] >= self.id_of.size():
                raise MalformedError("a state with a token that was never sent")
            self.members[agent] = self.id_of[self.last_unpacked[self.first_token + agent]]
        own = self.members[self.tokens.me]
        state[self.task.words] = self.tokens.context(self.members.data())
        self.tokens.reveal(own, state)
        self.task.normalize(state)
        return 0
