; Robots pass crates along. Where each is, how long it takes and when it is on duty are private.
(define (domain shifts)
  (:requirements :typing :multi-agent :unfactored-privacy :durative-actions :numeric-fluents :timed-initial-literals)
  (:types robot crate bay)
  (:predicates
    (stored ?c - crate ?b - bay)
    (:private ?r - robot
      (on-duty ?r - robot)
      (stands ?r - robot ?b - bay)
      (empty ?r - robot)
      (holds ?r - robot ?c - crate)))
  (:functions
    (:private ?r - robot
      (way ?r - robot ?from ?to - bay)
      (handling ?r - robot ?b - bay)))

  (:durative-action roll
    :agent ?r - robot
    :parameters (?from ?to - bay)
    :duration (= ?duration (way ?r ?from ?to))
    :condition (and (at start (stands ?r ?from)) (over all (on-duty ?r)))
    :effect (and (at start (not (stands ?r ?from))) (at end (stands ?r ?to))))

  (:durative-action lift
    :agent ?r - robot
    :parameters (?c - crate ?b - bay)
    :duration (= ?duration (handling ?r ?b))
    :condition (and (at start (stored ?c ?b)) (at start (empty ?r)) (over all (stands ?r ?b)) (over all (on-duty ?r)))
    :effect (and (at start (not (stored ?c ?b))) (at start (not (empty ?r))) (at end (holds ?r ?c))))

  (:durative-action lower
    :agent ?r - robot
    :parameters (?c - crate ?b - bay)
    :duration (= ?duration (handling ?r ?b))
    :condition (and (at start (holds ?r ?c)) (over all (stands ?r ?b)) (over all (on-duty ?r)))
    :effect (and (at start (not (holds ?r ?c))) (at end (empty ?r)) (at end (stored ?c ?b)))))
