"""The final check in a process of its own, for black boxes that the caller's process is not to run."""

import os
import pickle
import subprocess
import sys
from collections.abc import Mapping

from mabfws._errors import MabfwsError
from mabfws._local.launcher import python_command
from mabfws._model_code import load_model
from mabfws._pddl.task import Task
from mabfws._plans.assemble import Plan
from mabfws._plans.final_check import check_plan


def check_plan_apart(task: Task | None, plan: Plan, places: Mapping[str, str]) -> None:
    job = pickle.dumps((task.factors if task else (), plan, dict(places)))
    ended = subprocess.run(python_command(__name__, "main"), input=job, stdout=subprocess.PIPE)
    if ended.stdout != b"valid":
        raise MabfwsError(ended.stdout.decode(errors="replace") or "the process that checks the plan has died")


def main() -> None:
    answer = os.dup(1)
    os.dup2(2, 1)  # a model may print
    factors, plan, places = pickle.load(sys.stdin.buffer)
    try:
        check_plan(Task(factors), plan, {name: load_model(place) for name, place in places.items()})
        os.write(answer, b"valid")
    except MabfwsError as error:
        os.write(answer, str(error).encode(errors="replace"))
    sys.stdout.flush()
    os._exit(0)  # a model may have left threads
