"""Two traders at a market that is open from 10 to 20, as factors with timed literals and preferences.

Ann's stall must be up before Bob can sell. A sale earns 30, and Bob's shift, which is his secret, ends at 18.
"""

from mabfws._pddl.loading import load_texts

_TEXTS = {
    "domain-ann.pddl": """(define (domain market) (:requirements :factored-privacy :durative-actions :preferences)
  (:predicates (open) (stall) (sold) (:private (secret-swept))) (:functions (total-cost))
  (:durative-action build :parameters () :duration (= ?duration 3) :condition (at start (not (stall)))
    :effect (at end (stall)))
  (:durative-action sweep :parameters () :duration (= ?duration 1) :condition (and)
    :effect (and (at end (secret-swept)) (at end (increase (total-cost) 9)))))""",
    "problem-ann.pddl": """(define (problem day) (:domain market)
  (:init (= (total-cost) 0) (at 10 (open)) (at 20 (not (open))))
  (:goal (and (sold) (preference tidy (secret-swept))))
  (:constraints (preference early (within 5 (sold))))
  (:metric minimize (+ (total-time) (total-cost) (* 2 (is-violated tidy)) (* 4 (is-violated early)))))""",
    "domain-bob.pddl": """(define (domain market) (:requirements :factored-privacy :durative-actions :preferences)
  (:predicates (open) (stall) (sold) (:private (secret-shift) (secret-goods))) (:functions (total-cost))
  (:durative-action sell :parameters () :duration (= ?duration 5)
    :condition (and (at start (stall)) (at start (secret-goods)) (over all (open)) (over all (secret-shift)))
    :effect (and (at start (not (secret-goods))) (at end (sold)) (at end (decrease (total-cost) 30)))))""",
    "problem-bob.pddl": """(define (problem day) (:domain market)
  (:init (= (total-cost) 0) (secret-goods) (secret-shift) (at 18 (not (secret-shift))) (at 10 (open)))
  (:goal (sold))
  (:constraints (preference early (within 5 (sold))))
  (:metric minimize (+ (total-time) (total-cost) (* 4 (is-violated early)))))""",
}
PLAN = "0.000: (build) [3.000] ; ann\n10.002: (sell) [5.000] ; bob\n"
COST = 15.002 - 30 + 2 + 4
PUBLIC, ANNS = "early (within 5 (sold))", "tidy (secret-swept)"


def texts(*edits):
    """Each edit is a pair of an old text, which must be there, and a new one."""
    files = _TEXTS
    for old, new in edits:
        assert any(old in text for text in files.values()), old
        files = {name: text.replace(old, new) for name, text in files.items()}
    return files


def task(*edits):
    return load_texts(texts(*edits))
