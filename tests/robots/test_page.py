"""`mabfws view`, in a real browser and against requests that it must refuse."""

import http.client
import json
import queue
import subprocess
import threading
from concurrent.futures import Future
from contextlib import suppress
from types import SimpleNamespace

import hospital
import pytest
from browser import needs_browser
from devtools import Browser
from service_cluster import Cluster, until
from support import MABFWS

from mabfws import InputError
from mabfws._privacy.identity import Role
from mabfws._view.changes import OrderTemplate, change_for
from mabfws._view.parties import OwnerParty, SiteClient
from mabfws._view.server import View
from mabfws.client import ServiceError, VehicleProgress
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import executor_pb2 as pb

TEMPLATE = hospital.FOLDER / "new-order.json"
HOSTILE = "<img/src=x/onerror=document.title=1>"


def serve(stack, *flags):
    process = subprocess.Popen([*MABFWS, "view", "--port", "0", *map(str, flags)], stdout=subprocess.PIPE, text=True)
    stack.callback(lambda: process.terminate() or process.communicate())
    return process.stdout.readline().strip()


def button(goal, text):
    row = f"[...document.querySelectorAll('#orders tr')].find((row) => row.cells[0].textContent == {json.dumps(goal)})"
    return f"{row}.querySelector('[value={text}]')"


@needs_browser
def test_each_party_sees_what_it_may_know_and_can_change_its_orders(tmp_path, stack, services):
    site, handed = services("swift", "mule", pace=1), queue.SimpleQueue()
    owner = site.cluster.owner_client(site.agents["mule"], "mule")

    def on_step(step):
        if step.action == "pass":
            handed.put(future := Future())
            return future

    def attend():
        with suppress(ServiceError, ValueError):
            owner.execute(on_step, on_step, wait=1, on_outlook=lambda _: None)

    threading.Thread(target=attend, daemon=True).start()
    mule = serve(
        stack, *site.flags("mule"), "--mapping", hospital.demo.mapping_path("mule"), "--order-template", TEMPLATE
    )
    swift, client = serve(stack, *site.flags("swift")), serve(stack, *site.cluster.flags())
    site.amend(hospital.demo.change_for("flour", "stores", "kitchen", 30))
    site.deliver("flour")
    site.amend(
        hospital.demo.change_for(
            HOSTILE.replace("=", "-"), "stores", "ward1", 30, deadline=site.client.get(site.job).now + 1
        )
    )
    handed.get(timeout=30)
    owner.report_progress([VehicleProgress("mule1", battery=64, point=(56, 12, "ground"), remark=HOSTILE)])
    browser = stack.enter_context(Browser(tmp_path))

    def orders():
        return {row[0]: row for row in browser.rows("orders")}

    browser.open(mule)
    until(lambda: HOSTILE in str(browser.rows("vehicles")))
    rows = {row[0]: row for row in browser.rows("vehicles")}
    (rider,) = (row for row in rows.values() if row[2] == "pass lift lobby landing")
    assert sorted(rows) == ["mule1", "mule2"] and rider[3].startswith(
        "drive landing desk; drive desk ward1; deliver <img"
    )
    assert ["lift", rider[0], ""] in browser.rows("locks") and ["plug", "", ""] in browser.rows("locks")
    (late,) = (row for row in orders().values() if row[1] == "late")
    assert (
        late[2] == rider[0]
        and float(late[7]) > 10
        and browser.text("#done") == "1"
        and browser.text("#lead_time") != "–"
    )
    assert browser.run("[...document.querySelectorAll('figcaption')].map((each) => each.textContent)") == [
        "first",
        "ground",
    ]
    assert browser.run("[document.querySelectorAll('.robot').length, document.images.length, document.title]") == [
        2,
        0,
        "mabfws",
    ]

    for field, text in {"name": "tea", "from": "kitchen", "to": "nowhere", "kilograms": "2"}.items():
        browser.type(f"[data-name={field}]", text)
    browser.click("document.querySelector('form button')")
    until(lambda: "nowhere" in browser.text("#answer"))
    browser.type("[data-name=to]", "ward2")
    browser.type("[name=due]", "900")
    browser.click("document.querySelector('form button')")
    assert until(lambda: orders().get("(delivered tea)"))[5]
    browser.click(button("(delivered tea)", "hurry"))
    until(lambda: orders()["(delivered tea)"][3] == "10")
    browser.click(button("(delivered tea)", "withdraw"))
    until(lambda: orders()["(delivered tea)"][1] == "withdrawn")

    browser.open(swift)
    until(lambda: ["lift", "mule"] in [row[:2] for row in browser.rows("locks")])
    assert [row[0] for row in browser.rows("vehicles")] == ["swift1", "swift2"] and "mule1" not in browser.text("body")
    assert browser.run("document.getElementById('map').hidden")

    browser.open(client)
    until(lambda: [row[0] for row in browser.rows("owners")] == ["swift", "mule"])
    assert not browser.rows("vehicles") and not browser.rows("locks") and browser.text("#done") == "1"
    fields = {"objects": "jam=order", "facts": "(waiting jam kitchen)\n(addressed jam hall)\n(= (kilograms jam) 1)"}
    for field, text in (fields | {"goal": "(delivered jam)"}).items():
        browser.type(f"[data-name={field}]", text)
    browser.click("document.querySelector('form button')")
    until(lambda: "(delivered jam)" in orders())
    site.cluster.coordinator.kill()
    until(lambda: "cannot reach" in browser.text("#status") and browser.run("document.body.className") == "stale")
    assert all(
        each["request"]["url"].startswith("http://127.0.0.1:") for each in browser.seen("Network.requestWillBeSent")
    )
    assert not browser.seen("Runtime.exceptionThrown")


@pytest.fixture
def crowd(stack):
    """A page of 100 robots and 1,000 open orders, from an agent that only answers."""
    site, changes = pb.Site(job="j", rolls=True), []
    for number in range(100):
        point = pb.VehicleProgress.Point(x=number, y=number % 7, map="hall")
        site.vehicles.add(name=f"r{number}", progress=pb.VehicleProgress(point=point))
    site.orders.orders.extend(api.OrderStatus(goal=f"(delivered o{number})", release=number) for number in range(1000))
    agent = SimpleNamespace(site=lambda job: site, amend=lambda change, *_, **__: changes.append(change))
    view = stack.enter_context(View(OwnerParty(agent, "", {}), 0))
    threading.Thread(target=view.serve_forever, args=[0.01]).start()
    stack.callback(view.shutdown)
    return SimpleNamespace(site=site, view=view, changes=changes)


@needs_browser
def test_a_crowded_page_touches_only_what_has_changed(tmp_path, stack, crowd):
    browser = stack.enter_context(Browser(tmp_path))
    browser.open(crowd.view.address)
    until(lambda: len(browser.rows("orders")) == 1000)
    assert len(browser.rows("vehicles")) == browser.run("document.querySelectorAll('.robot').length") == 100
    watched = "{subtree: true, childList: true, attributes: true, characterData: true}"
    browser.run(
        f"touched = 0; new MutationObserver((all) => (touched += all.length)).observe(document.body, {watched})"
    )
    crowd.site.orders.orders[0].state = api.OrderStatus.DONE
    crowd.site.orders.orders[900].state = api.OrderStatus.LATE
    expected = [f"(delivered o{number})" for number in (900, *range(1, 900), *range(901, 1000), 0)]
    until(lambda: [row[0] for row in browser.rows("orders")] == expected)
    assert 0 < browser.run("touched") < 40


def test_only_this_page_with_its_token_gets_data_or_changes_anything(crowd):
    port, withdrawal = crowd.view.server_port, json.dumps({"do": "withdraw", "values": {"goal": "(delivered o1)"}})

    def status(path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", port)
        headers = {"Authorization": f"Bearer {crowd.view.token}"} | {k.replace("_", "-"): v for k, v in headers.items()}
        connection.request("POST" if body else "GET", path, body, headers)
        with connection.getresponse() as answer:
            assert "frame-ancestors 'none'" in answer.headers["Content-Security-Policy"]
            assert answer.status == 200 or b"delivered" not in answer.read()
            return answer.status

    assert crowd.view.server_address[0] == "127.0.0.1"
    for request in (["/state"], ["/change", withdrawal]):
        assert status(*request, Authorization="") == status(*request, Authorization="Bearer é") == 401
        assert status(*request, Host=f"evil.example:{port}") == status(*request, Origin="http://evil.example") == 403
        assert status(*request, Origin="http://127.0.0.1:1") == status(*request, Sec_Fetch_Site="same-site") == 403
    assert status("/", Host="evil.example") == 403 and status("/../server.py") == 404
    assert [status("/change", body) for body in ("{", "[]", '{"do": "hurry", "values": {"goal": "(x)"}}')] == [400] * 3
    assert not crowd.changes
    assert (
        status("/", Authorization="")
        == status("/state")
        == status("/change", withdrawal, Origin=f"http://localhost:{port}")
        == 200
    )
    assert crowd.changes[0].withdraw == ("(delivered o1)",)


@pytest.mark.parametrize("value", ["", "a b", "a) (free lift", "?to"])
def test_a_field_of_the_form_takes_one_word(value):
    request = {"do": "add", "values": {"name": "tea", "from": value, "to": "hall", "kilograms": "1"}}
    with pytest.raises(InputError, match="one word for 'from'"):
        change_for(request, {"now": 0}, OrderTemplate(str(TEMPLATE)))


def test_an_owner_of_a_fleet_model_gets_a_map_and_adds_an_order_as_json(tmp_path, stack):
    cluster, names, held = stack.enter_context(Cluster(tmp_path)), ["ann", "bob"], []
    for number, name in enumerate(names):
        model = {
            "vehicles": [{"id": 1, "start": [2.3, 48.8 + number]}],
            "jobs": [{"id": 7, "location": [2.4, 48.9 + number]}],
        }
        (path := tmp_path / f"{name}.json").write_text(json.dumps(model))
        own = *cluster.security(Role.AGENT, name), "--fleet", path, "--state", tmp_path / name
        agent = cluster.registered([cluster.agent(*own, "--allow-client", "alice", "--share", "trades")])[0]
    client, owner = (
        cluster.client(),
        stack.enter_context(SiteClient(agent.address, certs=cluster.certs(Role.AGENT, "bob"))),
    )
    job = client.submit_owners(names, execute=True, share="trades", linger=600).id
    until(lambda: client.get(job).now is not None)

    def attend():
        with suppress(ServiceError, ValueError):
            owner.execute(lambda step: held.append(step) or Future(), print, wait=1)

    threading.Thread(target=attend, daemon=True).start()
    until(lambda: held)
    party = OwnerParty(owner, "", {})
    (van,) = (page := party.look())["vehicles"]
    assert (van["now"], van["point"][1], van["target"][1]) == ("drive 2.3,49.8 2.4,49.9", 49.8, 49.9)
    assert page["has_fleet"] and owner.vocabulary().objects == {"vehicle": ("1",)}
    party.amend(
        change_for({"do": "add", "values": {"orders": '{"jobs": [{"id": 8, "location": [2.5, 49.9]}]}'}}, page, None)
    )
    goal = until(lambda: [each["goal"] for each in party.look()["orders"] if "job-8" in each["goal"]])[0]
    party.amend(change_for({"do": "hurry", "values": {"goal": goal}}, party.look(), None))
    until(lambda: [each for each in party.look()["orders"] if (each["goal"], each["priority"]) == (goal, 10)])
