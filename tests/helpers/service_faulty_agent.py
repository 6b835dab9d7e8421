"""`mabfws-agent`, except that it damages every batch that it sends, in the way that its first argument names."""

import sys

from mabfws_agent.__main__ import main

from mabfws._protocol.transport.mailbox import Mailbox

damage, *words = sys.argv[1:]
send = Mailbox.send


def send_damaged(mailbox, to, *hidden, **body):
    if batch := body.get("batch"):
        if damage == "token":
            batch.tokens = bytes(byte ^ (at % 24 == 0) for at, byte in enumerate(batch.tokens))
        else:
            batch.count += 1000
    send(mailbox, to, *hidden, **body)


Mailbox.send = send_damaged
sys.exit(main(words))
