"""A small hospital: a broker, three vendors' agents and adapters, their simulated vehicles, and orders as they come.

python run.py [--broker HOST:PORT] [--pace 15]

It exits 0 when all orders are delivered. Without --broker it starts Mosquitto, on loopback.
"""

import argparse
import json
import math
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from vehicles import Fleet, Vehicle

from mabfws import Change
from mabfws.client import Client

HERE = Path(__file__).parent
VENDORS = {  # speed; and for each robot, where it stands and its battery
    "swift": (1.6, {"swift1": ("pharmacy", 100), "swift2": ("desk", 90)}),
    "mule": (1.0, {"mule1": ("stores", 100), "mule2": ("bay", 40)}),
    "clean": (1.0, {"clean1": ("theatre", 100)}),
}
ORDERS = [  # when it comes; its name, ends and kilograms; and in how long it is due
    (0, "linen", "stores", "ward1", 30, 600),
    (0, "insulin", "pharmacy", "ward2", 1, 240),
    (40, "gowns", "stores", "theatre", 8, 600),
    (90, "lunch", "kitchen", "ward2", 25, 600),
    (130, "sample", "ward1", "pharmacy", 1, 240),
    (190, "saline", "pharmacy", "ward1", 9, 400),
    (240, "trays", "ward2", "kitchen", 20, 600),
    (300, "instruments", "theatre", "stores", 6, 600),
    (360, "blood", "pharmacy", "theatre", 2, 300),
    (420, "tea", "kitchen", "ward1", 5, 400),
    (500, "laundry", "ward1", "stores", 35, 600),
    (560, "bandages", "stores", "ward2", 3, 400),
]
PATIENCE = 120  # seconds, beyond twice what the day should take


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def mapping_path(vendor):
    return HERE / f"robots-{vendor}.json"


def vehicles_of(vendor, kind=Vehicle):
    mapping, (speed, robots) = json.loads(mapping_path(vendor).read_text()), VENDORS[vendor]
    for name, (start, battery) in robots.items():
        robot, place = mapping["robots"][name], mapping["places"][start]
        position = place | {"mapId": place["map"]}
        yield kind(robot["manufacturer"], robot["serial"], place["node"], position, speed, robot["full"], battery)


def change_for(name, source, sink, kilograms, **terms):
    facts = [f"(waiting {name} {source})", f"(addressed {name} {sink})", f"(= (kilograms {name}) {kilograms})"]
    return Change(objects={name: "order"}, facts=facts, goals=[f"(delivered {name})"], **terms)


class Programs:
    """They end with the stack."""

    def __init__(self, stack):
        self.folder, self._stack, self._running = Path(stack.enter_context(tempfile.TemporaryDirectory())), stack, {}

    def start(self, name, *words, **options):
        log = self._stack.enter_context((self.folder / f"{name}.log").open("w"))
        own = {key: value for key, value in os.environ.items() if not key.startswith("MABFWS_")}
        process = subprocess.Popen(list(map(str, words)), **{"stdout": log, **options}, stderr=log, env=own, text=True)
        self._running[name] = process
        self._stack.callback(process.wait)
        self._stack.callback(process.kill)
        return process

    def start_python(self, name, module, certs, *words, **options):
        return self.start(
            name, sys.executable, "-m", module, *words, "--certs", self.folder / "certs" / certs, **options
        )

    def check(self):
        for name, process in self._running.items():
            if process.poll() is not None:
                sys.exit(f"{name} has ended:\n{(self.folder / f'{name}.log').read_text()[-2000:]}")


def start_broker(programs):
    program = shutil.which("mosquitto", path=os.pathsep.join([*os.get_exec_path(), "/usr/sbin", "/usr/local/sbin"]))
    if not program:
        sys.exit("install mosquitto, from Debian or conda-forge, or give --broker HOST:PORT")
    port, settings = free_port(), programs.folder / "mosquitto.conf"
    settings.write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\n")
    programs.start("mosquitto", program, "-c", settings)
    return f"127.0.0.1:{port}"


def await_broker(host, port):
    for _ in range(50):
        try:
            return socket.create_connection((host, port), 2).close()
        except OSError:
            time.sleep(0.2)
    sys.exit(f"no broker answers at {host}:{port}")


def start_services(programs, broker):
    """Return the coordinator's address."""
    agents = (word for vendor in VENDORS for word in ("--agent", vendor))
    certs = [sys.executable, "-m", "mabfws", "certs", "init", programs.folder / "certs", *agents]
    subprocess.run(certs, check=True, stdout=subprocess.DEVNULL)
    coordinator, pages = f"127.0.0.1:{(port := free_port())}", {}
    programs.start_python(
        "coordinator", "mabfws_coordinator", "coordinator", "--port", port, "--state", programs.folder / "jobs"
    )
    view = "view", "--port", 0, "--order-template", HERE / "new-order.json"
    pages["the client"] = programs.start_python(
        "view", "mabfws", "client", *view, "--coordinator", coordinator, stdout=subprocess.PIPE
    )
    for vendor in VENDORS:
        agent, own = f"127.0.0.1:{(port := free_port())}", f"agent-{vendor}"
        words = "--domain", HERE / "domain.pddl", "--problem", HERE / f"problem-{vendor}.pddl", "--port", port
        words += "--share", "trades", "--hide-costs", "--allow-client", "client", "--state", programs.folder / vendor
        programs.start_python(own, "mabfws_agent", own, *words, "--coordinator", coordinator)
        words = "vda5050", mapping_path(vendor), "--agent", agent, "--broker", broker, "--plaintext-broker"
        programs.start_python(f"adapter-{vendor}", "mabfws", own, *words)
        words = *view, "--agent", agent, "--mapping", mapping_path(vendor)
        pages[vendor] = programs.start_python(f"view-{vendor}", "mabfws", own, *words, stdout=subprocess.PIPE)
    for party, process in pages.items():
        print(f"the page of {party}: {process.stdout.readline().strip()}", flush=True)
    return coordinator


def play(client, programs, pace):
    """Return the job, once all its orders are over."""
    options = {"share": "trades", "objective": "flow", "linger": math.inf, "time_unit": 1 / pace}
    job, coming, shown = client.submit_owners(list(VENDORS), execute=True, **options), list(ORDERS), {}
    deadline = time.monotonic() + 2 * (ORDERS[-1][0] + ORDERS[-1][-1]) / pace + PATIENCE
    while coming or any(each.state not in ("done", "withdrawn") for each in job.orders):
        programs.check()
        if job.result or time.monotonic() > deadline:
            sys.exit(f"not all orders were delivered: {job.result.message if job.result else 'the time is up'}")
        time.sleep(0.1)
        job = client.get(job.id)
        while coming and job.now is not None and coming[0][0] <= job.now:
            _, *order, due = coming.pop(0)
            job = client.amend(job.id, change_for(*order, deadline=job.now + due))
        for order in job.orders:
            if shown.get(order.goal) != order.state and order.state != "waiting":
                shown[order.goal] = order.state
                print(f"{job.now:6.0f} s  {order.goal:<24} {order.state}", flush=True)
    client.cancel(job.id)
    return job


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--broker", metavar="HOST:PORT", help="one that needs no TLS or password")
    parser.add_argument("--pace", type=float, default=15, help="how many times as fast as real robots")
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with ExitStack() as stack:
        programs = Programs(stack)
        host, _, port = (broker := arguments.broker or start_broker(programs)).rpartition(":")
        if not (host and port.isdecimal()):
            sys.exit(f"give the broker as HOST:PORT, not {broker!r}")
        await_broker(host := host.strip("[]"), int(port))
        vehicles = [vehicle for vendor in VENDORS for vehicle in vehicles_of(vendor)]
        stack.callback(Fleet(vehicles, host, int(port), arguments.pace).close)
        with Client(start_services(programs, broker), certs=programs.folder / "certs/client", wait=60) as client:
            job = play(client, programs, arguments.pace)
    done = {each.goal[len("(delivered ") : -1] for each in job.orders if each.state == "done"}
    if undropped := done - {load for vehicle in vehicles for kind, load, _ in vehicle.handled if kind == "drop"}:
        sys.exit(f"no vehicle has dropped {', '.join(sorted(undropped))}")
    print(f"{job.orders_done} orders delivered, with a mean lead time of {job.lead_time or 0:.0f} s")


if __name__ == "__main__":
    main()
