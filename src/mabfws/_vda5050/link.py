"""What is known of one vehicle, and getting messages to it. Either way they may be lost (§6.2)."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass

from mabfws._vda5050.orders import Body, action_body
from mabfws._vda5050.states import FAILED, FINISHED, Error, State

Publish = Callable[[str, Body], None]
"""Takes the last level of the topic."""

ANSWER_SECONDS = 2  # before a message is sent again, or a vehicle that may be cut off counts as such
SILENT_SECONDS = 45  # a vehicle must report every 30 (§6.10)
_ASK_AFTER, _ASK_EVERY = 35, 5  # seconds of silence
_MAX_SENDS = 8  # of an order, to a vehicle that goes on reporting without it
REJECTIONS = "validationError", "orderError", "orderUpdateError", "noRouteError"  # the first three from §6.6.4


@dataclass(slots=True)
class _Sent:
    topic: str
    body: Body
    errors: tuple[Error, ...]  # that the vehicle had before
    at: float
    count: int = 1


class Link:
    """It has one message under way at a time, and repeats that until the vehicle's state shows it."""

    def __init__(self, publish: Publish, now: float) -> None:
        self.state: State | None = None
        self.is_fresh = False  # no message of the vehicle's is known to have been missed since that
        self.is_rejected = False  # the last order was; its owner clears this
        self._publish = publish
        self._sent: _Sent | None = None
        self._heard_at, self._asked_at = now, -float(_ASK_EVERY)
        self._broken_at: float | None = now  # since when it may be cut off
        self._question = ""  # the id of a `stateRequest` that has no answer yet
        self._name, self._count = secrets.token_hex(4), 0

    @property
    def is_free(self) -> bool:
        return self.is_fresh and not self._sent

    def has_taken(self, order: str, update: int) -> bool:
        return bool(self.state and self.state.order == order and self.state.update >= update)

    def is_cut_off(self, now: float) -> bool:
        is_broken = self._broken_at is not None and now > self._broken_at + ANSWER_SECONDS
        return is_broken or now > self._heard_at + SILENT_SECONDS

    def take_state(self, state: State, now: float) -> bool:
        """Return whether it is news. An answer is so even if the vehicle has lost its counter and its clock."""
        is_answer = self._question in state.actions
        if self.state and not (state.follows(self.state) or is_answer):
            return False
        self.state, self.is_fresh, self._heard_at, self._broken_at = state, True, now, None
        self._question *= not is_answer
        if (sent := self._sent) and sent.topic == "order":
            is_taken = self.has_taken(sent.body["orderId"], sent.body["orderUpdateId"])
            is_ignored = sent.count > _MAX_SENDS
            self.is_rejected = not is_taken and state.is_commanded and (is_ignored or _is_refused(sent, state))
            self._sent = None if is_taken or self.is_rejected or not state.is_commanded else sent
        elif sent:
            status = state.actions.get(sent.body["actions"][0]["actionId"])
            is_over = status in (FINISHED, FAILED) or (sent.count > _MAX_SENDS and not status)
            self._sent = None if is_over or not state.is_commanded else sent
        return True

    def take_connection(self, is_online: bool, now: float) -> None:
        """A last will has no true time (§6.14) and may be late, so the vehicle is asked."""
        if not is_online:
            self.is_fresh, self._broken_at = False, now if self._broken_at is None else self._broken_at
        self._ask(now)

    def take_reconnection(self, now: float) -> None:
        """To the broker. The vehicle may take longer to get back than we did."""
        self.is_fresh = False
        self._broken_at = self._broken_at if self.state else now
        self._ask(now)

    def send_order(self, body: Body, now: float) -> None:
        self._send("order", body, now)

    def send_action(self, kind: str, now: float) -> None:
        self._send("instantActions", self._instant(kind), now)

    def tick(self, now: float) -> None:
        """At last it only asks, so that an order counts as ignored only once no copy is on its way."""
        sent, statuses = self._sent, self.state.actions if self.state else {}
        is_under_way = sent and sent.topic != "order" and sent.body["actions"][0]["actionId"] in statuses
        if sent and self.is_fresh and not is_under_way and now > sent.at + ANSWER_SECONDS:
            sent.at, sent.count = now, sent.count + (self._heard_at > sent.at)
            if sent.count < _MAX_SENDS:
                self._publish(sent.topic, sent.body)
            self._ask(now)
        elif now > self._asked_at + _ASK_EVERY and (not self.is_fresh or now > self._heard_at + _ASK_AFTER):
            self._ask(now)

    def _send(self, topic: str, body: Body, now: float) -> None:
        assert self.state
        self._sent = _Sent(topic, body, self.state.errors, now)
        self._publish(topic, body)

    def _instant(self, kind: str) -> Body:
        self._count += 1
        return {"actions": [action_body(f"{kind}-{self._name}-{self._count}", kind)]}

    def _ask(self, now: float) -> None:
        if self.state and not self.state.is_commanded and self.is_fresh:  # §6.10.6
            return
        body = self._instant("stateRequest")
        self._question, self._asked_at = body["actions"][0]["actionId"], now
        self._publish("instantActions", body)


def _is_refused(sent: _Sent, state: State) -> bool:
    """A rejection stays in the state until an order is taken, and need not say which it was."""
    ours = {key: str(sent.body[key]) for key in ("orderId", "orderUpdateId")}
    fresh = (each for each in state.errors if each.type in REJECTIONS and each not in sent.errors)
    return any(all(ours.get(key, value) == value for key, value in each.references) for each in fresh)
