"""A two-courier task that the front end's tests vary, and a task in FMAP's dialect."""

from mabfws._pddl.loading import load_texts
from mabfws._result import Step

DOMAIN = """\
(define (domain relay)
  (:requirements :typing :multi-agent :unfactored-privacy)
  (:types place parcel courier - object)
  (:predicates
    (lies ?p - parcel ?l - place)
    (:private ?c - courier
      (stands ?c - courier ?l - place)
      (carries ?c - courier ?p - parcel)
      (path ?c - courier ?a ?b - place)))
  (:action walk :agent ?c - courier :parameters (?a ?b - place)
    :precondition (and (stands ?c ?a) (path ?c ?a ?b))
    :effect (and (not (stands ?c ?a)) (stands ?c ?b)))
  (:action take :agent ?c - courier :parameters (?p - parcel ?l - place)
    :precondition (and (stands ?c ?l) (lies ?p ?l))
    :effect (and (not (lies ?p ?l)) (carries ?c ?p)))
  (:action leave :agent ?c - courier :parameters (?p - parcel ?l - place)
    :precondition (and (stands ?c ?l) (carries ?c ?p))
    :effect (and (not (carries ?c ?p)) (lies ?p ?l))))
"""
PROBLEM = """\
(define (problem two-legs) (:domain relay)
  (:objects west hub east - place box - parcel
    (:private red red - courier)
    (:private blue blue - courier))
  (:init (lies box west)
    (stands red west) (path red west hub) (path red hub west)
    (stands blue east) (path blue east hub) (path blue hub east))
  (:goal (and (lies box east))))
"""
PLAN = """\
(take red box west) ; red
(walk red west hub) ; red
(leave red box hub) ; red
(walk blue east hub) ; blue
(take blue box hub) ; blue
(walk blue hub east) ; blue
(leave blue box east) ; blue
"""
STEPS = [
    Step(words[1], words[0], tuple(words[1:]))
    for line in PLAN.splitlines()
    if (words := line[1:].split(")")[0].split())
]

GOAL = "(:goal (and (lies box east)))"
PUBLIC_AGENTS = {"(:private red red - courier)": "red - courier", "(:private blue blue - courier)": "blue - courier"}
RED_SHED = {"(:private red red - courier)": "(:private red red - courier shed - place)"}
COSTS = {
    "(:action walk": "(:functions (total-cost) (toll ?a ?b - place) - number)\n  (:action walk",
    GOAL: f"{GOAL} (:metric minimize (total-cost))",
}


def action(text):
    """The edit that adds an action."""
    return {"(:action take": f"(:action {text})\n  (:action take"}


def goal(text):
    return {GOAL: f"(:goal {text})"}


def texts(*edits):
    """The task's files, with each key of the edits replaced by its value."""
    files = {"domain.pddl": DOMAIN, "problem.pddl": PROBLEM}
    for edit in edits:
        for old, new in edit.items():
            assert any(old in text for text in files.values()), old
            files = {name: text.replace(old, new) for name, text in files.items()}
    return files


def task(*edits):
    return load_texts(texts(*edits))


def write(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return [folder / name for name in files]


def fmap(shared="((pos ?p - parcel) - (either place courier)) - {others}", agents=("red", "blue")):
    """Couriers whose positions and paths are their own."""
    files = {
        "DomainRelay.pddl": """
(define (domain relay) (:requirements :typing :fluents)
  (:types place parcel agent - object courier - agent)
  (:predicates (myAgent ?c - courier))
  (:functions (at ?c - courier) - place (pos ?p - parcel) - (either place courier))
  (:multi-functions (paths ?a - place) - place)
  (:action Walk :parameters (?c - courier ?a ?b - place)
    :precondition (and (myAgent ?c) (= (at ?c) ?a) (member (paths ?a) ?b)) :effect (assign (at ?c) ?b))
  (:action Take :parameters (?p - parcel ?l - place ?c - courier)
    :precondition (and (myAgent ?c) (= (at ?c) ?l) (= (pos ?p) ?l)) :effect (assign (pos ?p) ?c))
  (:action Leave :parameters (?p - parcel ?l - place ?c - courier)
    :precondition (and (myAgent ?c) (= (at ?c) ?l) (= (pos ?p) ?c)) :effect (assign (pos ?p) ?l)))"""
    }
    for agent, home in zip(agents, ("west", "east", "east"), strict=False):
        others = f"(either {' '.join(other for other in agents if other != agent)})"
        files[f"ProblemRelay{agent}.pddl"] = f"""
(define (problem legs) (:domain relay)
  (:objects {" ".join(agents)} - courier west hub east - place box - parcel)
  (:shared-data {shared.format(others=others)})
  (:init (myAgent {agent}) (= (at {agent}) {home}) (= (pos box) west)
    (= (paths {home}) {{hub}}) (= (paths hub) {{{home} hub}}) (not (= (paths {home}) {{west east}})))
  (:global-goal (and (= (pos box) east))))"""
    return files
