"""Small tasks for the timeline search, in which every private name has the word `secret`."""

import itertools

from jobs import simulate

from mabfws._pddl.loading import load_texts
from mabfws._privacy.policy import COORDINATOR
from mabfws.v1 import peer_pb2 as pb

_HEAD = (
    "(:requirements :factored-privacy :adl :durative-actions :numeric-fluents :timed-initial-literals "
    ":constraints :preferences)"
)


def _factor(agent, public, private, actions, init, rest, functions=""):
    return {
        f"domain-{agent}.pddl": f"(define (domain d) {_HEAD} (:predicates {public} (:private {private})) "
        f"(:functions (total-cost) (trips) {functions}) {actions})",
        f"problem-{agent}.pddl": f"(define (problem p) (:domain d) (:init (= (trips) 0) (= (total-cost) 0) {init}) "
        f"{rest})",
    }


def _action(name, duration, condition, effect):
    return (
        f"(:durative-action secret-{name} :parameters () :duration (= ?duration {duration}) "
        f":condition (and {condition}) :effect (and {effect}))"
    )


def door(porter_init="", porter_needs="", wishes=("", ""), weights=""):
    """`ann` must hold the door while `bob` goes through. Whole steps give no plan, so the job restarts."""
    hold = _action("hold", 20, "(at start (secret-free))", "(at start (open)) (at end (not (open)))")
    walk = _action("walk", 3, f"(at start (secret-home)) {porter_needs}", "(at end (secret-near))")
    enter = _action(
        "enter",
        2,
        "(at start (secret-near)) (over all (open)) (at start (< (trips) 2))",
        "(at end (inside)) (at end (increase (trips) 1)) (at end (increase (total-cost) 7))",
    )
    metric = "(:metric minimize (+ (total-time) (total-cost) {}))"
    return _factor(
        "ann",
        "(open) (inside) (lit)",
        "(secret-free)",
        hold,
        "(secret-free)",
        f"(:goal (inside)) {wishes[0]} {metric.format(weights and weights[0])}",
    ) | _factor(
        "bob",
        "(open) (inside) (lit)",
        "(secret-home) (secret-near) (secret-shift) (secret-awake)",
        walk + enter,
        f"(secret-home) {porter_init}",
        f"(:goal (inside)) {wishes[1]} {metric.format(weights and weights[1])}",
        "(:private (secret-charge))",
    )


def calling():
    """`ann` can call only by overlapping her own steps, so `(called)` gets a number only after the restart."""
    files = door()
    calls = "(:action call :parameters () :precondition (secret-busy) :effect (called))"
    held = "(at start (open)) (at start (secret-busy)) (at end (not (secret-busy)))"
    for old, new in (
        ("(lit) (:private", "(called) (:private (secret-busy)"),
        ("(at start (open))", held),
        ("(:durative-action", f"{calls} (:durative-action"),
    ):
        files["domain-ann.pddl"] = files["domain-ann.pddl"].replace(old, new)
    return files


def everything(shift_ends=40):
    """The door, with timed literals, constraints and preferences of both kinds."""
    return door(
        f"(at 8 (secret-shift)) (at {shift_ends} (not (secret-shift))) (at 2 (secret-awake)) (at 1 (lit)) "
        "(= (secret-charge) 0) (at 4 (= (secret-charge) 9))",
        "(over all (secret-shift)) (at start (> (secret-charge) 1)) (at start (lit)) "
        "(preference secret-calm (at start (open)))",
        (
            "(:constraints (and (sometime (open)) (preference soon (within 12 (inside)))))",
            "(:constraints (and (sometime-before (inside) (secret-awake)) "
            "(preference secret-rest (always (not (secret-near))))))",
        ),
        ("(* 3 (is-violated soon))", "(* 11 (is-violated secret-rest)) (is-violated secret-calm)"),
    )


def factors(files):
    return load_texts(files).factors


def run(models, change=lambda sender, to, envelope: None, **options):
    """The job, which is stopped if it stalls, and each envelope that an agent sent, with its recipient."""
    sent, rounds = [], itertools.count()

    def tap(sender, to, data):
        change(sender, to, envelope := pb.Envelope.FromString(data))
        sent.extend([(to, envelope)] * (sender != COORDINATOR))
        return envelope.SerializeToString()

    return simulate(models, tap=tap, until=lambda _: next(rounds) > 300, **{"held": False} | options), sent
