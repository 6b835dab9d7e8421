"""Run by commit ae17b20, this wrote the files beside it: the state of `mabfws.execute`, as each story broke it off."""

import sqlite3
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import mabfws
from mabfws import Change

HERE = Path(__file__).parent
# By story: at which step it is broken off, and who changes what during which step.
STORIES = {
    "counted": (
        4,
        {
            0: [("ann", Change(facts="(due one)")), ("ann", Change(goals="(or (did two) (did three))"))],
            1: [("ann", Change(facts=["(= (paint) 9)", "(not (due two))"]))],
            2: [(None, Change(facts="(due three)", goals="(did three)"))],
            4: [("bob", Change(facts="(= (fee one) -1)"))],
        },
    ),
    "split": (
        0,
        {0: [("ann", Change(facts=["(= (paint) 9)", "(bare two)"], goals="(painted two)"))]},
    ),
    "waiting": (
        1,
        {1: [(None, Change(facts="(due three)")), ("ann", Change(facts="(not (due two))", goals="(did three)"))]},
    ),
}


def record(name, last, changes):
    control, steps = mabfws.Control(), []

    def on_step(step):
        for who, change in changes.get(len(steps), ()):
            control.amend(change, who)
        if len(steps) == last:
            raise InterruptedError
        steps.append(step)
        return "(due one)"  # as was believed

    with TemporaryDirectory() as folder:
        try:
            mabfws.execute(HERE / "task.pddl", on_step=on_step, has_run=on_step, control=control, state=folder)
        except InterruptedError:
            database = sqlite3.connect(Path(folder) / "execution.sqlite")
            (version,) = database.execute("PRAGMA user_version").fetchone()
            (HERE / f"{name}.sql").write_text("\n".join((*database.iterdump(), f"PRAGMA user_version = {version};\n")))
            print(name, *steps, file=sys.stderr)


if __name__ == "__main__":
    for name, story in STORIES.items():
        record(name, *story)
