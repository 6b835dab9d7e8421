"""The report, as headless Chromium lays it out."""

import json
import random
import re
from dataclasses import replace
from functools import partial

import browser
import pytest
from browser import needs_browser
from support import EXAMPLES, mabfws

from mabfws import solve
from mabfws._errors import Status
from mabfws._report.figures import short, size
from mabfws._report.page import render
from mabfws._report.vehicles import vehicles_of
from mabfws._result import AgentProgress, Progress, Result, Step


@pytest.fixture
def browse(tmp_path):
    return partial(browser.browse, tmp_path)


def made_up(agents, steps, names=None):
    """A result of this size, in which agents act in bursts and each burst waits for an earlier one."""
    dice = random.Random(1)
    names = names or [f"truck{number}" for number in range(agents)]
    plan, free, actor = [], dict.fromkeys(names, 0), 0
    for position in range(steps):
        waits = ()
        if position % 4 == 3:
            actor = (actor + dice.randrange(1, agents)) % agents
            waits = (dice.choice([step for step in plan if step.agent != names[actor]][-12:]).position,)
        name = names[actor]
        start = max([free[name], *(plan[wait].start + 1 for wait in waits)])
        free[name] = start + 1
        action = dice.choice(["drive", "load", "unload"])
        plan.append(Step(name, action, (name, f"package{position % 7}", "harbour"), 1, position, start, waits))

    def counters(age):
        return tuple(
            AgentProgress(
                name,
                expanded=age * 100 * (me + 1),
                goals_left=10 - age,
                messages_to=tuple(age * (10 * me + to) * (me != to) for to in range(agents)),
                bytes_to=tuple(age * 900 * (me + to) * (me != to) for to in range(agents)),
                public_facts=40 + me,
                private_goals=me,
                tokens=17 * age,
                reachability_answers=777,
            )
            for me, name in enumerate(names)
        )

    history = tuple(Progress(age / 10, counters(age)) for age in range(1, 10))
    return Result(
        Status.SOLVED, tuple(plan), steps, max(free.values()), False, 1.0, counters(10), history, "reachability"
    )


@needs_browser
@pytest.mark.parametrize(("agents", "steps", "width"), [(2, 300, 1280), (10, 10, 1280), (30, 300, 400)])
def test_each_step_lies_in_its_lane_and_after_those_that_it_waits_for(browse, agents, steps, width):
    result = made_up(agents, steps)
    seen = browse(
        render(result, "task"),
        """const root = page.documentElement;
        return {steps: all(".step").map(box), lanes: all(".names .agent").map(box), board: box(all(".board")[0]),
                dots: all(".hand-over .dot").map(box), overflow: root.scrollWidth - root.clientWidth,
                lines: all("figure").map((chart) => chart.querySelectorAll(".line").length)};""",
        width,
    )
    assert seen["overflow"] == 0
    assert seen["lines"] == [agents] * 3
    lanes = dict(zip((agent.name for agent in result.agents), seen["lanes"], strict=True))
    dots, ends = iter(seen["dots"]), {}
    for step, box in zip(result.plan, seen["steps"], strict=True):
        assert lanes[step.agent]["top"] <= box["top"] < box["bottom"] <= lanes[step.agent]["bottom"]
        assert box["width"] >= 1
        assert ends.get(step.agent, seen["board"]["left"]) - 0.1 <= box["left"] < seen["board"]["right"]
        ends[step.agent] = box["right"]
        for wait in step.waits:
            assert seen["steps"][wait]["right"] <= box["left"] + 0.1
            dot = next(dots)
            assert box["left"] - 1 <= dot["x"] <= box["right"] + 1
            assert min(abs(dot["y"] - box["top"]), abs(dot["y"] - box["bottom"])) < 1
    assert next(dots, None) is None


@needs_browser
def test_a_long_plan_zooms_until_its_steps_can_be_read_and_tells_what_one_waits_for(browse):
    result = made_up(10, 300)
    step = next(step for step in result.plan if step.waits)
    seen = browse(
        render(result, "task"),
        f"""const readable = () => all(".step b").filter((name) => box(name).width > 20).length;
        const before = readable(), slider = all(".zoom input")[0];
        slider.value = 100;
        slider.dispatchEvent(new Event("input", {{bubbles: true}}));
        all(".step")[{step.position}].dispatchEvent(new Event("pointerover", {{bubbles: true}}));
        return {{before, after: readable(), detail: all(".detail")[0].textContent}};""",
    )
    assert (seen["before"], seen["after"]) == (0, 300)
    assert f"waits for step {step.waits[0] + 1}, {result.plan[step.waits[0]].agent}" in seen["detail"]


@needs_browser
def test_names_stay_text_and_nothing_is_fetched(browse):
    names = ['"><img src=x>', "</script><b id=bold>&amp;é"]
    result = replace(made_up(2, 10, names), message="<i id=slanted>")
    seen = browse(
        render(result, "</title><u id=lined>"),
        """all(".step")[0].dispatchEvent(new Event("pointerover", {bubbles: true}));
        return {strays: all("img, #bold, #slanted, #lined, [src], [href]").length, title: all("h1")[0].textContent,
                names: all(".names .agent").map((name) => name.textContent), detail: all(".detail")[0].textContent,
                fetched: frame.contentWindow.performance.getEntriesByType("resource").length};""",
    )
    assert (seen["strays"], seen["fetched"], seen["names"], seen["title"]) == (0, 0, names, "</title><u id=lined>")
    assert names[0] in seen["detail"]


def test_traffic_runs_from_row_to_column():
    page = render(made_up(2, 10), "task")
    assert "truck0 to truck1: 10 states, 9 kB" in page
    assert "truck1 to truck0: 100 states, 9 kB" in page


@pytest.mark.parametrize(("share", "is_listed"), [("states", False), ("reachability", True), ("plans", True)])
def test_dead_end_checks_are_listed_where_they_were_allowed(share, is_listed):
    assert ("<td>777</td>" in render(replace(made_up(2, 10), share=share), "task")) == is_listed


@pytest.mark.parametrize("status", [status for status in Status if not status.has_plan])
@pytest.mark.parametrize("agents", [(), (AgentProgress("a"), AgentProgress("b"))])
def test_only_a_proof_is_shown_as_no_plan(status, agents):
    page = render(Result(status, agents=agents, message="the cause"), "task")
    assert "the cause" in page
    assert 'id="schedule"' not in page
    assert ("no plan" in page) == (status is Status.UNSOLVABLE)


def test_an_empty_plan_and_an_undecodable_title():
    page = render(Result(Status.SOLVED, cost=0, makespan=0, agents=(AgentProgress("a"),)), "caf\udce9")
    assert b"The goal needs no step" in page.encode()


def test_the_cost_is_charted_once_it_has_improved():
    result = made_up(2, 10)
    assert "Cost of the best plan" not in render(result, "task")
    history = tuple(replace(sample, best_cost=30 - 10 * sample.seconds) for sample in result.history)
    assert "Cost of the best plan" in render(replace(result, history=history), "task")


def test_rounding_never_shows_an_exponent():
    assert [short(number) for number in (0, 999, 1250, 999_600, 48e6)] == ["0", "999", "1.25k", "1M", "48M"]
    assert [size(number) for number in (12, 1250)] == ["12 B", "1.25 kB"]


def test_the_charts_begin_where_the_search_does():
    result = made_up(2, 10)
    idle = Progress(0.05, (AgentProgress("truck0"), AgentProgress("truck1")))
    assert "leave out 0.05 s of start-up" in render(replace(result, history=(idle, *result.history)), "task")
    assert "before any state was expanded" in render(Result(Status.TIME_LIMIT, agents=idle.agents), "task")


@needs_browser
def test_the_report_of_a_real_run_shows_its_plan(browse, tmp_path):
    task = [EXAMPLES / "delivery" / name for name in ("domain.pddl", "problem.pddl")]
    answer = json.loads(mabfws("solve", *task, "--json", "--report", tmp_path / "report.html").stdout)
    seen = browse(
        (tmp_path / "report.html").read_text(encoding="utf-8"),
        """return {steps: all(".listing code").map((step) => step.textContent), lines: all(".hand-over").length,
                sections: all("section").map((section) => section.id)};""",
    )
    assert seen["steps"] == [line[1 : line.index(")")] for line in answer["plan"]]
    assert seen["lines"] == sum(len(step["waits"]) for steps in answer["schedule"].values() for step in steps) > 0
    assert seen["sections"] == ["schedule", "loads", "progress", "traffic", "disclosure"]


@needs_browser
def test_a_simulations_page_shows_the_plan_what_happened_and_each_repair(browse, tmp_path):
    done = mabfws("simulate", EXAMPLES / "delivery", "--failures", 0.3, "--json", "--report", tmp_path / "run.html")
    run = json.loads(done.stdout)
    seen = browse(
        (tmp_path / "run.html").read_text(),
        """all("#happened .step")[0].dispatchEvent(new Event("pointerover", {bubbles: true}));
        const counts = ["#planned .step", "#happened .step", "#happened .failed", "#repairs tbody tr"];
        return {counts: counts.map((each) => all(each).length), detail: all("#happened .detail")[0].textContent,
                spills: page.documentElement.scrollWidth > 1280};""",
    )
    failed = sum(each["has_failed"] for each in run["happened"])
    assert seen["counts"] == [len(run["planned"]), len(run["happened"]), failed, len(run["repairs"])]
    assert (failed > 0, seen["spills"], done.stderr.count("steps kept")) == (True, False, len(run["repairs"]))
    assert run["happened"][0]["step"].split("; ")[1] in seen["detail"]


def test_a_plan_with_fixed_times_shows_its_waiting_its_overlaps_and_what_it_violates():
    def step(name, position, begins, lasts, after=()):
        return Step("ann", name, (), -2, position, after=after, begins=begins, duration=lasts)

    plan = step("open", 0, 4, 0.1), step("hold", 1, 4.102, 6, (0,)), step("pass", 2, 6, 1, (0,))
    agents = (AgentProgress("ann", expanded=1),)
    history = Progress(1, agents, 10), Progress(2, agents, -2500)
    page = render(Result(Status.SOLVED, plan, -2500, agents=agents, history=history, violated=("a (<)", "(b)")), "")
    assert re.findall(r'd="([^"]*)" class="idle"', page) == ["M0 0.5H4", "M4.1 1.5H6"]
    assert "Violated: a (&lt;); (b)" in page
    chart = page.partition("Cost of the best plan")[2]
    assert ">-3k<" in chart
    assert all(0 < float(y) < 150 for y in re.findall(r"V(-?[\d.]+)", chart.partition("</svg>")[0]))


def test_owners_steps_without_times_are_not_said_to_take_a_unit_each():
    result = made_up(2, 6)
    assert "units of time" in render(result, "")
    assert "units of time" not in render(replace(result, duration=21.5), "")


@needs_browser
def test_each_robot_has_a_row_with_its_name(browse):
    result = solve(EXAMPLES / "site", share="trades", hide_costs=True, in_process=True)
    seen = browse(
        render(result, "task"),
        'return {steps: all(".step").map(box), rows: all(".names .vehicle").map((it) => [it.textContent, box(it)])};',
    )
    rows = dict(seen["rows"])
    assert list(rows) == sorted({step.arguments[0] for step in result.plan}) and len(rows) > 3
    for step, box in zip(result.plan, seen["steps"], strict=True):
        assert rows[step.arguments[0]]["top"] <= box["top"] < box["bottom"] <= rows[step.arguments[0]]["bottom"]


@pytest.mark.parametrize(
    ("calls", "expected"),
    [
        (["go a b r1", "go a c r2", "take r1 box b", "take r2 tin c", "go b a r1"], "r1 r2 r1 r2 r1"),
        (["go a b r1", "go a c r1", "go b a r1", "go c a r1"], ""),
        (["go a b r1", "go a c r2", "ring", "take r2 tin c"], ""),
    ],
    ids=["at any argument", "one that does two things at once", "a step without one"],
)
def test_vehicles_are_the_words_that_are_in_one_step_at_a_time(calls, expected):
    plan = [Step("me", call.split()[0], tuple(call.split()[1:]), position=n) for n, call in enumerate(calls)]
    plan.append(Step("other", "visit", ("a", "b", "c"), position=len(plan)))
    vehicles = vehicles_of(plan, {step.position: (step.position // 2, step.position // 2 + 1) for step in plan})
    assert " ".join(vehicles[n] for n in range(len(calls)) if n in vehicles) == expected
