"""`mabfws solve` and `mabfws codmap` as whole commands, and how they end."""

import json
import os
import pty
import re
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pytest
from checker import plan_cost
from jobs import factor_files
from support import DATA, EXAMPLES, MABFWS, free_ports, mabfws

DELIVERY = [EXAMPLES / "delivery" / "domain.pddl", EXAMPLES / "delivery" / "problem.pddl"]
KEYS = {"status", "plan", "cost", "steps", "optimal", "seconds", "expanded", "generated", "messages", "bytes", "agents"}
needs_proc = pytest.mark.skipif(not Path("/proc/self/task").is_dir(), reason="finds processes through Linux's /proc")


def switches(folder, count, goal):
    """Two agents with switches. `(on0) (off0)` is never true, but that takes 2**count states to prove."""
    for agent, numbers in (("a", range(0, count, 2)), ("b", range(1, count, 2))):
        actions = [(f"up{i}", f"(off{i})", f"(on{i}) (not (off{i}))", 1) for i in numbers]
        actions += [(f"down{i}", f"(on{i})", f"(off{i}) (not (on{i}))", 1) for i in numbers]
        off = " ".join(f"off{i}" for i in range(count))
        files = factor_files(agent, actions, public=f"{off} {off.replace('off', 'on')} never", init=off, goal=goal)
        for name, text in files.items():
            (folder / name).write_text(text)
    return folder


@pytest.fixture
def endless(tmp_path):
    return switches(tmp_path, 60, "(on0) (off0)")


def descendants(pid):
    with suppress(OSError):
        children = [int(child) for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]
        return children + [grandchild for child in children for grandchild in descendants(child)]
    return []


def is_running(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    return False


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


@pytest.fixture
def start():
    """Start a solve, and return it with the ids of its coordinator and agents. None of them may outlive the test."""
    started = []

    def begin(*words):
        process = subprocess.Popen(
            [*MABFWS, "solve", *map(str, words), "--json"], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )
        started.append((process, []))
        family = wait_until(lambda: len(found := descendants(process.pid)) == 3 and found)
        started[-1][1].extend(family)
        return process, family

    yield begin
    for process, family in started:
        process.kill()
        process.communicate()
        wait_until(lambda family=family: not any(map(is_running, family)))


def ending(process):
    out, err = process.communicate(timeout=30)
    assert "Traceback" not in err
    result = json.loads(out)
    assert set(result) >= KEYS
    return process.returncode, result


def test_the_plan_goes_to_standard_output_and_a_file_and_a_pipe_is_quiet(tmp_path):
    run = mabfws(
        "solve", *DELIVERY, "--plan", tmp_path / "plan", env={**os.environ, "https_proxy": "http://127.0.0.1:1"}
    )
    assert (run.returncode, run.stderr) == (0, "")
    assert run.stdout == (tmp_path / "plan").read_text()
    assert re.fullmatch(
        r"(\([\w -]+\) ; \w+\n)+(; \w+: cost \d+, busy \d+\n){3}; duration = \d+\n; cost = \d+\n", run.stdout
    )
    assert mabfws("validate", *DELIVERY, tmp_path / "plan").returncode == 0


def test_the_independent_checker_accepts_the_plan_at_its_stated_cost(tmp_path):
    result = json.loads(mabfws("solve", DATA / "joinery", "--plan", tmp_path / "plan", "--json").stdout)
    assert plan_cost(DATA / "joinery", tmp_path / "plan") == result["cost"]


@pytest.mark.parametrize("flags", [["--share", "states"], ["--share", "reachability"], ["--objective", "makespan"]])
def test_a_seed_fixes_the_simulation(flags):
    def run(seed, hashing):
        words = "solve", EXAMPLES / "couriers", "--in-process", "--json", "--seed", seed, *flags
        return {**json.loads(mabfws(*words, env={**os.environ, "PYTHONHASHSEED": hashing}).stdout), "seconds": 0}

    assert run(7, "1") == run(7, "2")
    assert "states" in flags or run(7, "1") != run(8, "1")  # at that level, subgoals leave nothing to chance


@pytest.mark.parametrize("mode", [[], ["--in-process"]])
@pytest.mark.parametrize(
    ("count", "goal", "flags", "code", "message"),
    [
        (6, "(on0) (off0)", [], 11, "every reachable state"),
        (6, "(on0) (never)", [], 11, "no agent can reach (never)"),
        (6, "(on0) (off0)", ["--width", 1], 12, "incomplete"),
        (60, "(on0) (off0)", ["--time-limit", 1], 23, "time limit"),
        (60, "(on0) (off0)", ["--memory-limit", 90], 22, "memory limit"),
        (6, "(on0) (undeclared)", [], 31, "problem-a.pddl:1:"),
        (6, "(on0)", ["--time-limit", 0], 31, "above zero"),
        (6, "(on0)", ["--plan", "/no/such/folder/plan"], 31, "cannot be written"),
    ],
)
def test_each_outcome_has_its_exit_code_and_json(tmp_path, mode, count, goal, flags, code, message):
    run = mabfws("solve", switches(tmp_path, count, goal), "--json", *flags, *mode)
    result = json.loads(run.stdout)
    assert (run.returncode, result["plan"]) == (code, None)
    assert set(result) >= KEYS
    assert message in result["message"]
    assert run.stderr == result["message"] + "\n"


@needs_proc
@pytest.mark.parametrize("delay", [0, 1])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_cancels(start, endless, number, delay):
    process, _ = start(endless)
    time.sleep(delay)
    process.send_signal(number)
    code, result = ending(process)
    assert (code, result["status"]) == (130, "cancelled")


@needs_proc
@pytest.mark.parametrize("delay", [0, 1])
@pytest.mark.parametrize(("victim", "message"), [(0, "the coordinator has died"), (2, "agent 'b' has died")])
def test_a_killed_process_is_a_failure_and_not_no_plan(start, endless, victim, message, delay):
    process, family = start(endless)
    time.sleep(delay)
    os.kill(family[victim], signal.SIGKILL)
    code, result = ending(process)
    assert code == 32
    assert message in result["message"]


@needs_proc
@pytest.mark.parametrize("delay", [0, 1])
def test_a_killed_command_leaves_no_process(start, endless, delay):
    process, family = start(endless)
    time.sleep(delay)
    process.kill()
    assert wait_until(lambda: not any(map(is_running, family)))


@needs_proc
@pytest.mark.parametrize("limit", [["--time-limit", 4], []])
def test_optimize_returns_its_best_at_the_time_limit_or_ctrl_c(start, tmp_path, limit):
    process, _ = start(switches(tmp_path, 60, " ".join(f"(on{i})" for i in range(40))), "--optimize", *limit)
    assert process.stderr.readline().startswith("plan of cost 40 after")
    if not limit:
        process.send_signal(signal.SIGINT)
    code, result = ending(process)
    assert (code, result["cost"], result["optimal"]) == (0, 40, False)


def test_a_terminal_shows_live_progress(endless):
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen([*MABFWS, "solve", endless, "--time-limit", "4"], stderr=theirs, env=environment):
        os.close(theirs)
        shown = b""
        with suppress(OSError):
            while more := os.read(ours, 4096):
                shown += more
    os.close(ours)
    assert re.search(r"expanded +messages +goals left\s+a +[\d,]{3,} +[\d,]+ +1\s+b ", shown.decode())


def codmap(folder, names, listed, *flags):
    lines = [f"{name}\t127.0.0.1:{port}\n" for name, port in zip(listed, free_ports(len(listed)), strict=True)]
    (folder / "agents.txt").write_text("".join(lines))
    commands = [
        [*MABFWS, "codmap", f"domain-{name}.pddl", f"problem-{name}.pddl", name, "agents.txt", f"{name}.out", *flags]
        for name in names
    ]
    agents = [
        subprocess.Popen([w.format(c[6]) for w in c], cwd=folder, stderr=subprocess.PIPE, text=True) for c in commands
    ]
    return [(agent.communicate(timeout=60)[1], agent.returncode)[::-1] for agent in agents]


@pytest.mark.parametrize("secure", [False, True])
def test_codmap_agents_each_write_their_own_steps(tmp_path, secure):
    names = ["van", "bike", "ferry"]
    mabfws("factor", *DELIVERY, tmp_path, check=True)
    if secure:
        from mabfws._privacy import certificates
        from mabfws._privacy.identity import Identity, Role

        certificates.make_authority(tmp_path / "authority")
        for name in names:
            certificates.issue(tmp_path / "authority", Identity(Role.AGENT, name), tmp_path / f"keys-{name}")
    assert codmap(tmp_path, names, names, *(["--certs", "keys-{}"] if secure else [])) == [(0, "")] * 3
    for name in names:
        assert re.fullmatch(rf"(\d+: \(\w+ {name} [\w ]+\)\n)+", (tmp_path / f"{name}.out").read_text())
    assert mabfws("validate", *DELIVERY, *tmp_path.glob("*.out")).returncode == 0


def test_codmap_agents_agree_that_there_is_no_plan(tmp_path):
    assert [code for code, _ in codmap(switches(tmp_path, 4, "(on0) (off0)"), "ab", "ab")] == [11, 11]


def test_codmap_names_an_agent_that_never_came(tmp_path):
    assert codmap(switches(tmp_path, 4, "(on0)"), "a", "ab", "--wait", "2") == [(32, "waited 2 s in vain for b\n")]


def test_codmap_sends_nothing_off_loopback_in_the_clear_unasked(tmp_path):
    (switches(tmp_path, 4, "(on0)") / "agents.txt").write_text("a\t127.0.0.1\nb\tb.invalid\n")
    run = mabfws("codmap", "domain-a.pddl", "problem-a.pddl", "a", "agents.txt", "out", cwd=tmp_path)
    assert run.returncode == 31
    assert "--insecure-plaintext" in run.stderr


def test_codmap_writes_a_transcript_and_warns_of_costs(tmp_path):
    ended = codmap(switches(tmp_path, 4, "(on0) (on1)"), "ab", "ab", "--transcript", "{}.jsonl", "--heuristic", "f6")
    assert all(code == 0 and "can disclose costs" in said for code, said in ended)
    entries = [json.loads(line) for line in (tmp_path / "b.jsonl").read_text().splitlines()]
    assert {(entry["from"], entry["to"]) for entry in entries} == {("b", "a"), ("b", "coordinator")}


@pytest.mark.parametrize("flags", [["--optimize"], ["--width", "2"], ["--heuristic", "f6"], ["--search", "mafs"]])
def test_hide_costs_refuses_the_searches_that_need_them(flags):
    run = mabfws("solve", *DELIVERY, "--hide-costs", *flags)
    assert run.returncode == 31 and "disclose costs" in run.stderr
