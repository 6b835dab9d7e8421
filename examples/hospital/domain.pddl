; A small hospital of two floors, for robots that speak VDA 5050. Times are seconds, and charge is metres of range.
; The lift, the door of the theatres and the charger each take one robot at a time. A vendor's robots and map are its own.
(define (domain hospital)
  (:requirements :factored-privacy :typing :durative-actions :numeric-fluents)
  (:types robot order place lock - object  passage charger - lock)
  (:predicates
    (waiting ?o - order ?p - place) (addressed ?o - order ?p - place) (delivered ?o - order) (hatch ?p - place)
    (free ?l - lock) (joins ?s - passage ?from ?to - place) (mounted ?c - charger ?p - place)
    (:private (stands ?r - robot ?p - place) (aboard ?o - order ?r - robot) (corridor ?from ?to - place)
              (may-pass ?s - passage)))
  (:functions
    (kilograms ?o - order) (crossing ?s - passage)
    (:private (metres ?from ?to - place) (speed) (payload) (range) (load ?r - robot) (charge ?r - robot)))

  (:durative-action drive
    :parameters (?r - robot ?from ?to - place)
    :duration (= ?duration (/ (metres ?from ?to) (speed)))
    :condition (at start (and (stands ?r ?from) (corridor ?from ?to) (>= (charge ?r) (metres ?from ?to))))
    :effect (and (at start (and (not (stands ?r ?from)) (decrease (charge ?r) (metres ?from ?to)))) (at end (stands ?r ?to))))

  (:durative-action pass
    :parameters (?r - robot ?s - passage ?from ?to - place)
    :duration (= ?duration (crossing ?s))
    :condition (at start (and (stands ?r ?from) (joins ?s ?from ?to) (may-pass ?s) (free ?s)))
    :effect (and (at start (and (not (stands ?r ?from)) (not (free ?s)))) (at end (and (stands ?r ?to) (free ?s)))))

  (:durative-action collect
    :parameters (?r - robot ?o - order ?p - place)
    :duration (= ?duration 10)
    :condition (and (over all (stands ?r ?p)) (at start (and (waiting ?o ?p) (<= (+ (load ?r) (kilograms ?o)) (payload)))))
    :effect (and (at start (and (not (waiting ?o ?p)) (increase (load ?r) (kilograms ?o)))) (at end (aboard ?o ?r))))

  (:durative-action deliver
    :parameters (?r - robot ?o - order ?p - place)
    :duration (= ?duration 10)
    :condition (and (over all (stands ?r ?p)) (at start (and (aboard ?o ?r) (addressed ?o ?p))))
    :effect (and (at start (not (aboard ?o ?r))) (at end (and (delivered ?o) (decrease (load ?r) (kilograms ?o))))))

  (:durative-action hand-over
    :parameters (?r - robot ?o - order ?p - place)
    :duration (= ?duration 10)
    :condition (and (over all (stands ?r ?p)) (at start (and (aboard ?o ?r) (hatch ?p))))
    :effect (and (at start (not (aboard ?o ?r))) (at end (and (waiting ?o ?p) (decrease (load ?r) (kilograms ?o))))))

  (:durative-action recharge
    :parameters (?r - robot ?c - charger ?p - place)
    :duration (= ?duration (/ (- (range) (charge ?r)) 10))
    :condition (and (over all (stands ?r ?p)) (at start (and (mounted ?c ?p) (free ?c) (< (charge ?r) (range)))))
    :effect (and (at start (not (free ?c))) (at end (and (free ?c) (assign (charge ?r) (range)))))))
