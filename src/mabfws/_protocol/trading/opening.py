"""How the agents of fleet models begin: they agree on a level, list their pooled orders, and take the first ones."""

from typing import Any

from mabfws._fleet.model import Owner
from mabfws._fleet.requests import own_request
from mabfws._options import SHARES
from mabfws._privacy.clauses import Level
from mabfws._privacy.policy import LEADER, Policy, RefusedError
from mabfws._privacy.shared_secrets import SECRET_BYTES, Secrets
from mabfws._protocol.trading.partners import MANY_AGENTS
from mabfws._protocol.trading.pool import Pool, listing_of, pool_of
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws.v1 import peer_pb2 as pb


class Opening:
    def __init__(self, owner: Owner, mailbox: Mailbox, policy: Policy, secrets: Secrets, resumes: bool) -> None:
        """It sends its terms at once. Among many it answers those before it, as two who call at once open two links."""
        self.pool: Pool | None = None
        self._owner, self._mailbox, self._policy, self._secrets = owner, mailbox, policy, secrets
        self._terms: dict[int, pb.Terms] = {}
        self._listings: dict[int, pb.Listing] = {}
        self._resumes, self._pools = resumes, any(order.sharing != "private" for order in owner.orders)
        self._waits_for = range(mailbox.me if mailbox.agents > MANY_AGENTS else 0)
        for agent in range(len(self._waits_for), mailbox.agents):
            self._send_terms(agent)

    def _send_terms(self, agent: int) -> None:
        level = SHARES.index(self._policy.consent.share)
        terms = pb.Terms(
            allows_trades=level >= SHARES.index(Level.TRADES),
            allows_plans=level >= SHARES.index(Level.PLANS),
            pools=self._pools,
            seed=self._secrets.seed_for(agent),
            common_seed=self._secrets.seed_for(None) if self._mailbox.me == LEADER else b"",
            resumes=self._resumes,
        )
        self._mailbox.send(agent, terms=terms)

    @property
    def resumes(self) -> bool:
        return any(terms.resumes for terms in self._terms.values())

    def take(self, sender: int, kind: str, body: Any) -> bool:
        if kind == "terms":
            self._on_terms(sender, body)
        elif len(self._terms) < self._mailbox.agents or not self._may_trade:
            return False
        else:
            require(sender not in self._listings and not self.pool, "a second listing")
            self._listings[sender] = body
            if len(self._listings) == self._mailbox.agents:
                listings = [listing for _, listing in sorted(self._listings.items())]
                self.pool = pool_of(self._owner, self._mailbox.me, listings, self._secrets.common, self.resumes)
                self._listings.clear()
        return True

    @property
    def _may_trade(self) -> bool:
        return all(terms.allows_trades for terms in self._terms.values())

    def _on_terms(self, sender: int, terms: pb.Terms) -> None:
        require(sender not in self._terms, "terms told twice")
        self._terms[sender] = terms
        if sender in self._waits_for:
            self._send_terms(sender)
        if sender != self._mailbox.me:
            self._secrets.take_seed(sender, terms.seed)
        if sender == LEADER:
            require(len(terms.common_seed) == SECRET_BYTES, "a seed of the wrong length")
            self._secrets.common = terms.common_seed
        if len(self._terms) < self._mailbox.agents:
            return
        pools = self._mailbox.agents > 1 and any(each.pools for each in self._terms.values())
        if all(each.allows_plans for each in self._terms.values()):
            self._policy.agree(Level.PLANS)
        elif pools and self._may_trade:
            self._policy.agree(Level.TRADES)
        if not pools:
            orders = dict(enumerate(self._owner.orders))
            self.pool = Pool((), [own_request(order, self._owner) for order in orders.values()], orders, (), ())
        elif self._may_trade:
            self._mailbox.send_to_all(listing=listing_of(self._owner, self._secrets.common))
        elif not self._terms[self._mailbox.me].allows_trades:  # the others wait for the job to end
            raise RefusedError(Level.TRADES, self._policy.consent.share)
