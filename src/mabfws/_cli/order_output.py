"""The orders of a rolling plan, as a table or as JSON."""

import dataclasses
import json
from collections.abc import Sequence

from mabfws._change import OrderStatus

HELP = "print the status of each order of a rolling plan"


def show_orders(orders: Sequence[OrderStatus], as_json: bool) -> int:
    if as_json:
        print(json.dumps(list(map(dataclasses.asdict, orders))))
        return 0
    width = max([len("goal"), *(len(each.goal) for each in orders)])
    print(f"{'goal':<{width}}  {'status':<9} {'release':>9} {'deadline':>9} {'expected':>9}")
    for each in orders:
        times = " ".join(f"{'' if t is None else f'{t:.1f}':>9}" for t in (each.release, each.deadline, each.expected))
        remark = each.reason or " ".join(filter(None, (each.vehicle, each.put_down and f"put down as {each.put_down}")))
        print(f"{each.goal:<{width}}  {each.state:<9} {times}  {remark}".rstrip())
    return 0
