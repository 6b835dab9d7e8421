"""One adapter with many vehicles, and an owner's page with many orders, on a grid of corridors.

    python benchmarks/robots.py [--vehicles 100] [--orders 1000] [--seconds 30]

The vehicles drive at their true speed, and each reports every event and once a second. Mosquitto and Chromium must be
installed. It prints the share of a core that each program takes, and how long the page takes to get and show its data.
"""

import argparse
import json
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
sys.path.insert(0, str(Path(__file__).parents[1] / "tests/helpers"))

import hospital
from devtools import Browser
from mosquitto import Listener, Mosquitto
from service_cluster import Cluster, until

from mabfws import Change
from mabfws._pddl.loading import parse_factor
from mabfws._privacy.identity import Role

SIDE, METRES, RANGE = 10, 10, 10**5
PLACES = {f"p{x}-{y}": (METRES * x, METRES * y) for x in range(SIDE) for y in range(SIDE)}
LOOK = """(async () => {
  const began = performance.now(), page = await ask("state"), got = performance.now();
  show(page);
  document.body.offsetHeight;
  return [got - began, performance.now() - got, page.figures.open];
})()"""


def model(starts):
    ways = [f"{a} {b}" for a in PLACES for b in PLACES if math.dist(PLACES[a], PLACES[b]) == METRES]
    init = [f"(corridor {way}) (= (metres {way}) {METRES})" for way in ways]
    init += [f"(stands {r} {place}) (= (load {r}) 0) (= (charge {r}) {RANGE})" for r, place in starts.items()]
    problem = f"""(define (problem grid) (:domain hospital)
      (:objects {" ".join(PLACES)} - place (:private {" ".join(starts)} - robot))
      (:init (= (speed) 1.5) (= (payload) 2) (= (range) {RANGE}) {" ".join(init)}) (:goal (and)))"""
    return parse_factor((hospital.FOLDER / "domain.pddl").read_bytes(), problem.encode(), "grid")


def cpu_seconds(process):
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def measure(stack, folder, arguments):
    dice = random.Random(0)
    starts = {f"r{number}": dice.choice(list(PLACES)) for number in range(arguments.vehicles)}
    mapping = hospital.mapping_json("mule")
    mapping["robots"] = {name: {"manufacturer": "grid", "serial": name, "full": RANGE} for name in starts}
    mapping["places"] = {name: {"x": x, "y": y, "map": "hall"} for name, (x, y) in PLACES.items()}
    (path := folder / "robots.json").write_text(json.dumps(mapping))
    broker, cluster = stack.enter_context(Mosquitto(folder)), Cluster(folder)
    stack.callback(cluster.stop)
    (agent,) = cluster.registered([cluster.owner(model(starts), "--share", "trades")])
    at = {name: mapping["places"][place] | {"mapId": "hall"} for name, place in starts.items()}
    vehicles = [hospital.vehicles.Vehicle("grid", name, starts[name], at[name], 1.5, RANGE) for name in starts]
    stack.callback(hospital.vehicles.Fleet(vehicles, "127.0.0.1", broker.port, 1).close)

    def start(*words):
        flags = "--agent", agent.address, "--certs", cluster.certs(Role.AGENT, "grid")
        process = subprocess.Popen([sys.executable, "-m", "mabfws", *words, *flags], stdout=subprocess.PIPE, text=True)
        stack.callback(lambda: process.kill() or process.communicate())
        return process

    programs = {"adapter": start("vda5050", path, "--broker", broker.address), "agent": agent.process}
    programs["view"] = start("view", "--port", "0", "--mapping", path)
    client = cluster.client(wait=30)
    job = client.submit_owners(["grid"], execute=True, share="trades", objective="flow", linger=math.inf).id
    until(lambda: client.get(job).now is not None)
    orders = [hospital.demo.change_for(f"o{n}", *dice.sample(list(PLACES), 2), 1) for n in range(arguments.orders)]
    facts, goals = ([text for each in orders for text in getattr(each, part)] for part in ("facts", "goals"))
    client.amend(job, Change(objects={f"o{n}": "order" for n in range(len(orders))}, facts=facts, goals=goals))
    until(lambda: client.get(job).headway["grid"].done, 60)
    browser = stack.enter_context(Browser(folder))
    browser.open(programs["view"].stdout.readline().strip())
    listener, looks = stack.enter_context(Listener(broker.port)), []
    began, used = time.monotonic(), {name: cpu_seconds(each) for name, each in programs.items()}
    done = client.get(job).headway["grid"].done
    while time.monotonic() < began + arguments.seconds:
        time.sleep(1)
        looks.append(browser.run(LOOK))
    seconds, headway = time.monotonic() - began, client.get(job).headway["grid"]
    figures = {f"{name}_cores": (cpu_seconds(each) - used[name]) / seconds for name, each in programs.items()}
    figures |= {f"{topic}s_a_second": len(listener.messages(f"/{topic}")) / seconds for topic in ("state", "order")}
    figures |= {"steps_a_second": (headway.done - done) / seconds, "failed": headway.failed}
    for name, values in zip(("get_ms", "show_ms", "open_orders"), zip(*looks, strict=True), strict=True):
        figures |= {name: median(values), f"most_{name}": max(values)}
    print(json.dumps({name: round(value, 3) for name, value in figures.items()}))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--vehicles", type=int, default=100)
    parser.add_argument("--orders", type=int, default=1000)
    parser.add_argument("--seconds", type=float, default=30)
    with ExitStack() as stack:
        measure(stack, Path(stack.enter_context(tempfile.TemporaryDirectory())), parser.parse_args())
