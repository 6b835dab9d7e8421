"""A small task, and beside it a model of its world that uses nothing of mabfws."""

from functools import cache
from itertools import combinations

from mabfws._pddl.loading import load_texts

AGENTS, GATES, SITES = ("ann", "bob", "cat"), ("north", "south"), ("barn", "shed")
DOMAIN = """(define (domain yard)
  (:requirements :typing :adl :numeric-fluents :multi-agent :unfactored-privacy)
  (:types hand gate site)
  (:predicates (open ?g - gate) (swept ?g - gate) (dry) (bare ?s - site) (built ?s - site) (primed ?s - site)
    (coated ?s - site) (:private ?h - hand (keeps ?h - hand ?g - gate) (through ?h - hand ?g - gate)))
  (:functions (stock) (paint))
  (:action raise :agent ?h - hand :parameters (?g - gate) :precondition (keeps ?h ?g) :effect (open ?g))
  (:action lower :agent ?h - hand :parameters (?g - gate) :precondition (keeps ?h ?g) :effect (not (open ?g)))
  (:action pass :agent ?h - hand :parameters (?g - gate) :precondition (open ?g) :effect (through ?h ?g))
  (:action sweep :agent ?h - hand :parameters (?g - gate) :precondition (and (not (open ?g)) (dry)) :effect (swept ?g))
  (:action fill :agent ?h - hand :parameters () :precondition (<= (stock) 5) :effect (increase (stock) 3))
  (:action build :agent ?h - hand :parameters (?s - site) :precondition (and (bare ?s) (>= (stock) 2))
    :effect (and (not (bare ?s)) (built ?s) (decrease (stock) 2) (open north)))
  (:action coat :agent ?h - hand :parameters (?s - site) :precondition (and (primed ?s) (>= (paint) 1))
    :effect (and (coated ?s) (decrease (paint) 1))))"""
FIRST = {"dry": True, "bare barn": True, "bare shed": True, "open north": True, "stock": 1, "paint": 0}
FIRST |= {"keeps ann north": True, "keeps bob south": True}
FACTS = ["dry", *(f"{p} {g}" for p in ("open", "open", "open", "swept") for g in GATES)]
FACTS += [f"{p} {s}" for p in ("bare", "built", "primed") for s in SITES]
VALUES = ["stock", "stock", "stock", "paint", "paint"]
PUBLIC_GOALS = {
    **{f"({name})": name for name in ("swept north", "swept south", "built barn", "built shed", "coated barn")},
    "(open south)": "open south",
    "(or (built shed) (coated shed))": lambda state: state.get("built shed") or state.get("coated shed"),
    "(>= (stock) 4)": lambda state: state["stock"] >= 4,
}


def text_of(name, value):
    return f"({name})" if value is True else f"(not ({name}))" if value is False else f"(= ({name}) {value})"


@cache
def task_with(goals):
    problem = f"""(define (problem p) (:domain yard)
      (:objects {" ".join(AGENTS)} - hand {" ".join(GATES)} - gate {" ".join(SITES)} - site)
      (:init {" ".join(text_of(*each) for each in FIRST.items())}) (:goal (and {" ".join(goals)})))"""
    return load_texts({"domain.pddl": DOMAIN, "problem.pddl": problem})


def holds(goal, state):
    test = PUBLIC_GOALS.get(goal, goal[1:-1])
    return bool(test(state) if callable(test) else state.get(test))


def can_run(state, action, who, where=None):
    return {
        "raise": state.get(f"keeps {who} {where}"),
        "lower": state.get(f"keeps {who} {where}"),
        "pass": state.get(f"open {where}"),
        "sweep": state["dry"] and not state.get(f"open {where}"),
        "fill": state["stock"] <= 5,
        "build": state.get(f"bare {where}") and state["stock"] >= 2,
        "coat": state.get(f"primed {where}") and state["paint"] >= 1,
    }[action]


def effects(action, who, where=None):
    """A list holds what is added to a value."""
    return {
        "raise": {f"open {where}": True},
        "lower": {f"open {where}": False},
        "pass": {f"through {who} {where}": True},
        "sweep": {f"swept {where}": True},
        "fill": {"stock": [3]},
        "build": {f"bare {where}": False, f"built {where}": True, "stock": [-2], "open north": True},
        "coat": {f"coated {where}": True, "paint": [-1]},
    }[action]


def forbidding(action, who, where=None):
    """A report after which that step cannot run."""
    return {
        "pass": {f"open {where}": False},
        "sweep": {f"open {where}": True},
        "fill": {"stock": 7},
        "build": {"stock": 1},
        "coat": {"paint": 0},
    }.get(action, {})


def is_in_reach(goal, state):
    """While all agents are there."""
    return {
        "swept": state["dry"],
        "built": state.get("bare" + goal[6:-1]),
        "coated": can_run(state, "coat", None, goal[8:-1]),
        "or": state.get("bare shed") or can_run(state, "coat", None, "shed"),
    }.get(goal[1:].split()[0], True)


class Yard:
    """All that was reported, in order. A step's effects come when it ends."""

    def __init__(self):
        self.log = []

    def add(self, *changes):
        """They come as one. Return their place."""
        self.log.append(changes)
        return len(self.log) - 1

    def state(self, without=()):
        state = dict(FIRST)
        for changes in (each for place, some in enumerate(self.log) if place not in without for each in some):
            state |= {name: state[name] + new[0] if isinstance(new, list) else new for name, new in changes.items()}
        return state

    def allows(self, call, unacknowledged):
        """Those reports may count already, or not yet."""
        subsets = (some for size in range(len(unacknowledged) + 1) for some in combinations(unacknowledged, size))
        return any(can_run(self.state(some), *call) for some in subsets)
