; Three vendors' robots in a workshop of two floors. Times are in seconds, and charge is in metres of range.
; Public: the stations and orders, and the lift and the charger, each of which takes one robot at a time.
; Private to each vendor: its robots, its map, and their speeds, payloads, batteries and handling times.
(define (domain site)
  (:requirements :factored-privacy :typing :durative-actions :numeric-fluents)
  (:types robot order place lock - object  lift charger - lock)
  (:predicates
    (waiting ?o - order ?p - place) (addressed ?o - order ?p - place) (delivered ?o - order) (shelf ?p - place)
    (free ?l - lock) (links ?l - lift ?from ?to - place) (mounted ?c - charger ?p - place)
    (:private (stands ?r - robot ?p - place) (aboard ?o - order ?r - robot) (aisle ?from ?to - place)
              (fits ?r - robot ?l - lift)))
  (:functions
    (kilograms ?o - order)
    (:private (metres ?from ?to - place) (speed ?r - robot) (handling ?r - robot) (payload ?r - robot)
              (load ?r - robot) (range ?r - robot) (charge ?r - robot)))

  (:durative-action drive
    :parameters (?r - robot ?from ?to - place)
    :duration (= ?duration (/ (metres ?from ?to) (speed ?r)))
    :condition (and (at start (stands ?r ?from)) (at start (aisle ?from ?to))
                    (at start (>= (charge ?r) (metres ?from ?to))))
    :effect (and (at start (not (stands ?r ?from))) (at end (stands ?r ?to))
                 (at start (decrease (charge ?r) (metres ?from ?to)))))

  (:durative-action ride
    :parameters (?r - robot ?l - lift ?from ?to - place)
    :duration (= ?duration 30)
    :condition (and (at start (stands ?r ?from)) (at start (links ?l ?from ?to)) (at start (fits ?r ?l))
                    (at start (free ?l)))
    :effect (and (at start (not (stands ?r ?from))) (at end (stands ?r ?to))
                 (at start (not (free ?l))) (at end (free ?l))))

  (:durative-action collect
    :parameters (?r - robot ?o - order ?p - place)
    :duration (= ?duration (handling ?r))
    :condition (and (over all (stands ?r ?p)) (at start (waiting ?o ?p))
                    (at start (<= (+ (load ?r) (kilograms ?o)) (payload ?r))))
    :effect (and (at start (not (waiting ?o ?p))) (at end (aboard ?o ?r))
                 (at start (increase (load ?r) (kilograms ?o)))))

  (:durative-action deliver
    :parameters (?r - robot ?o - order ?p - place)
    :duration (= ?duration (handling ?r))
    :condition (and (over all (stands ?r ?p)) (at start (aboard ?o ?r)) (at start (addressed ?o ?p)))
    :effect (and (at start (not (aboard ?o ?r))) (at end (delivered ?o))
                 (at end (decrease (load ?r) (kilograms ?o)))))

  (:durative-action hand-over
    :parameters (?r - robot ?o - order ?p - place)
    :duration (= ?duration (handling ?r))
    :condition (and (over all (stands ?r ?p)) (at start (aboard ?o ?r)) (at start (shelf ?p)))
    :effect (and (at start (not (aboard ?o ?r))) (at end (waiting ?o ?p))
                 (at end (decrease (load ?r) (kilograms ?o)))))

  (:durative-action recharge
    :parameters (?r - robot ?c - charger ?p - place)
    :duration (= ?duration (/ (- (range ?r) (charge ?r)) 5))
    :condition (and (over all (stands ?r ?p)) (at start (mounted ?c ?p)) (at start (free ?c))
                    (at start (< (charge ?r) (range ?r))))
    :effect (and (at start (not (free ?c))) (at end (free ?c)) (at end (assign (charge ?r) (range ?r))))))
