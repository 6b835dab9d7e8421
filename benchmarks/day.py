"""Feeds a hospital's orders to the real services for a day, and plays its robots on the job's clock.

    python benchmarks/day.py SITE ORDERS [--per-hour 40] [--seed 1] [--deadlines] [--keep-steps N] [--restarts N...]

SITE is the folder with `hospital.py`, `baseline.py` and `rig.py`. The clock stands still while the agents think.
One row gives the day's figures beside those of the dispatcher in `baseline.py`. `placed` is the time from sending an
order until a revision has it. `held` is that from the end of a robot's step until its next arrives, where that is a
drive with a load, and an order is being placed meanwhile: under `--held`, each is sent just before a step ends.
After each of the `--restarts` orders, a row gives the time for an order, memory, disk, and the time for a restart.
"""

import argparse
import heapq
import json
import math
import os
import queue
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import count
from pathlib import Path
from statistics import fmean, median
from typing import Any

from mabfws import Change, Dispatch

URGENT = 3  # a priority
LATEST = 200  # orders, over which the time for one is taken


def percentile(values: list[float], share: float) -> float:
    return round(sorted(values)[math.ceil(share * len(values)) - 1], 3) if values else math.nan


class Day:
    def __init__(self, rig: Any, deadlines: bool) -> None:
        self.rig, self.now, self._deadlines = rig, 0.0, deadlines
        self.ends: list[tuple[float, int, Dispatch, Future[None]]] = []
        self.delivered: dict[str, float] = {}
        self.placed: list[float] = []
        self.held: list[float] = []
        self.busy = 0.0
        self._numbers, self._done = count(), 0
        self._arrived: dict[str, tuple[float, Dispatch]] = {}  # by robot: its last step, and when that came
        self._seen: set[int] = set()
        self._sender = ThreadPoolExecutor(1)

    def _take(self, timeout: float) -> None:
        _, step, future = self.rig.handed.get(timeout=timeout)
        self._seen.add(step.position)
        self._arrived[step.arguments[0]] = time.perf_counter(), step
        self.busy += step.duration
        heapq.heappush(self.ends, (self.now + step.duration, next(self._numbers), step, future))

    def settle(self, now: float) -> None:
        """Until the agents have heard every report, and every step that may begin then has arrived."""
        self.now = now
        while True:
            headways = self.rig.client.set_clock(self.rig.job, now).headway.values()
            if sum(each.done for each in headways) == self._done:
                break
        under_way = {position for each in headways for position in each.under_way}
        while not under_way <= self._seen:
            self._take(30)
        self._seen &= under_way

    def end_step(self) -> Dispatch:
        _, _, step, future = heapq.heappop(self.ends)
        if step.action == "deliver":
            self.delivered[step.arguments[1]] = self.now
        self._done += 1
        future.set_result(None)
        return step

    def _place(self, order: Any) -> None:
        terms = {"deadline": order.deadline, "priority": URGENT * order.urgent} if self._deadlines else {}
        change = Change(
            objects={order.name: "order"}, facts=order.facts, goals=order.goal, release=order.release, **terms
        )
        began = time.perf_counter()
        before = self.rig.client.amend(self.rig.job, change).orders
        status = next(each for each in before if each.goal == order.goal)
        while status.state == "waiting":
            time.sleep(0.005)
            status = next(each for each in self.rig.state().orders if each.goal == order.goal)
        self.placed.append(time.perf_counter() - began)

    def add(self, order: Any, with_step: bool) -> None:
        placing = self._sender.submit(self._place, order)
        if with_step:
            time.sleep(median(self.placed[-20:]) * (len(self.placed) % 8) / 8)
            robot, began = self.end_step().arguments[0], time.perf_counter()
            while not placing.done():
                try:
                    self._take(0.002)
                except queue.Empty:
                    continue
        placing.result()
        self.settle(self.now)
        if with_step:
            arrived, step = self._arrived[robot]
            if arrived > began and step.action == "drive" and robot in self._loaded():
                self.held.append(arrived - began)

    def _loaded(self) -> set[str]:
        """The robots that carry an order, and so would have gone on without the new one."""
        return {each.vehicle for owner in self.rig.owners.values() for each in owner.orders() if each.state == "aboard"}

    def play_until(self, until: float) -> None:
        while self.ends and self.ends[0][0] <= until:
            self.settle(self.ends[0][0])
            while self.ends and self.ends[0][0] <= self.now:
                self.end_step()
            self.settle(self.now)


def measure_growth(day: Day, fed: int) -> None:
    """It kills an agent, and times it until the job has planned again."""
    rig, name = day.rig, day.rig.names[-1]
    usage, began = rig.usage(), time.perf_counter()
    rig.processes[name].kill()
    rig.processes[name].wait()
    attempts = rig.state().attempts
    rig.start(name)
    while rig.state().attempts == attempts:
        time.sleep(0.005)
    rig.client.set_clock(rig.job, day.now)
    figures = {"orders": fed, "placed_median": round(median(day.placed[-LATEST:]), 4)}
    figures |= {"rss_mb": [each[1] for each in usage.values()], "disk_mb": [each[2] for each in usage.values()]}
    print(json.dumps(figures | {"restart_s": round(time.perf_counter() - began, 2)}), flush=True)
    time.sleep(1)  # for its executor to connect again


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("site", type=Path)
    parser.add_argument("orders", type=int)
    parser.add_argument("--per-hour", type=float, default=40)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--share", default="trades")
    parser.add_argument("--deadlines", action="store_true", help="give each order its deadline and priority")
    parser.add_argument("--held", action="store_true", help="measure that; orders then come up to a step late")
    parser.add_argument("--keep-steps", type=int)
    parser.add_argument("--restarts", type=int, nargs="*", default=[])
    arguments = parser.parse_args()
    sys.path.insert(0, str(arguments.site))
    import baseline
    import hospital
    from rig import Rig

    if arguments.keep_steps:
        os.environ["MABFWS_KEEP_STEPS"] = str(arguments.keep_steps)
    given, began = hospital.orders(arguments.orders, arguments.per_hour, arguments.seed), time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        hospital.write(Path(folder, "models"), [])
        with Rig(Path(folder, "models"), arguments.share, Path(folder)) as rig:
            rig.submit(objective="flow", drive_clock=True, linger=math.inf)
            day = Day(rig, arguments.deadlines)
            time.sleep(1)  # for the executors to connect
            day.settle(0)
            for fed, order in enumerate(given, 1):
                day.play_until(order.release)
                with_step = arguments.held and bool(day.ends and day.placed)
                day.settle(max(day.ends[0][0] if with_step else order.release, day.now))
                day.add(order, with_step)
                if fed in arguments.restarts:
                    measure_growth(day, fed)
            day.play_until(math.inf)
    ours, theirs = baseline.summary(given, day.delivered, Counter()), baseline.run(given)
    figures = {"per_hour": arguments.per_hour, "seed": arguments.seed, "delivered": ours["delivered"], **ours["all"]}
    figures |= {"dispatcher": theirs["all"], "utilisation": round(day.busy / day.now / 12, 2)}
    figures |= {"placed_mean": round(fmean(day.placed), 3), "placed_p95": percentile(day.placed, 0.95)}
    figures |= {"held_p95": percentile(day.held, 0.95), "held_max": percentile(day.held, 1)} if day.held else {}
    print(json.dumps(figures | {"seconds": round(time.perf_counter() - began)}))


if __name__ == "__main__":
    main()
