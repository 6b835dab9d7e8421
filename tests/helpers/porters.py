"""Two porters with travel times and batteries, in a task that tests of numbers and durations vary."""

from mabfws._pddl.loading import load_texts

DOMAIN = """\
(define (domain porters)
  (:requirements :typing :multi-agent :unfactored-privacy :durative-actions :numeric-fluents)
  (:types place box porter)
  (:predicates (lies ?b - box ?l - place) (lit)
    (:private ?p - porter (secret-at ?p - porter ?l - place) (secret-has ?p - porter ?b - box)))
  (:functions (lifts)
    (:private ?p - porter (secret-charge ?p - porter) (secret-minutes ?p - porter ?a ?b - place)))
  (:durative-action secret-go :agent ?p - porter :parameters (?a ?b - place)
    :duration (= ?duration (secret-minutes ?p ?a ?b))
    :condition (and (at start (secret-at ?p ?a)) (at start (>= (secret-charge ?p) (secret-minutes ?p ?a ?b))))
    :effect (and (at start (not (secret-at ?p ?a))) (at end (secret-at ?p ?b))
                 (at end (decrease (secret-charge ?p) ?duration))))
  (:durative-action secret-rest :agent ?p - porter :parameters ()
    :duration (and (>= ?duration 1) (<= ?duration 4))
    :condition (at start (< (secret-charge ?p) 7))
    :effect (at end (increase (secret-charge ?p) (* 2 ?duration))))
  (:durative-action take :agent ?p - porter :parameters (?b - box ?l - place)
    :duration (= ?duration 1)
    :condition (and (over all (secret-at ?p ?l)) (at start (lies ?b ?l)) (at end (< (lifts) 2)))
    :effect (and (at start (not (lies ?b ?l))) (at end (secret-has ?p ?b)) (at end (increase (lifts) 1))))
  (:action leave :agent ?p - porter :parameters (?b - box ?l - place)
    :precondition (and (secret-at ?p ?l) (secret-has ?p ?b))
    :effect (and (not (secret-has ?p ?b)) (lies ?b ?l))))
"""
PROBLEM = """\
(define (problem two-legs) (:domain porters)
  (:objects west hub east - place crate - box (:private ann ann - porter) (:private bob bob - porter))
  (:init (lies crate west) (= (lifts) 0)
    (secret-at ann west) (= (secret-charge ann) 7) (= (secret-minutes ann west hub) 2.5)
    (secret-at bob east) (= (secret-charge bob) 7)
    (= (secret-minutes bob east hub) 7) (= (secret-minutes bob hub east) 7))
  (:goal (lies crate east)))
"""
PLAN = """\
0.000: (take ann crate west) [1.000] ; ann
0.000: (secret-go bob east hub) [7.000] ; bob
1.001: (secret-go ann west hub) [2.500] ; ann
3.502: (leave ann crate hub) [0.000] ; ann
7.001: (take bob crate hub) [1.000] ; bob
7.001: (secret-rest bob) [4.000] ; bob
11.002: (secret-go bob hub east) [7.000] ; bob
18.003: (leave bob crate east) [0.000] ; bob
"""


def texts(*edits):
    files = {"domain.pddl": DOMAIN, "problem.pddl": PROBLEM}
    for old, new in (pair for edit in edits for pair in edit.items()):
        assert any(old in text for text in files.values()), old
        files = {name: text.replace(old, new) for name, text in files.items()}
    return files


def task(*edits):
    return load_texts(texts(*edits))
