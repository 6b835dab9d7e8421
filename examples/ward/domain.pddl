; Robots take trays to a ward. Its door shuts by itself, so one robot must hold it while another goes through.
(define (domain ward)
  (:requirements :multi-agent :unfactored-privacy :typing :durative-actions :timed-initial-literals :preferences :constraints)
  (:types tray robot - object)
  (:predicates
    (cooked ?t - tray) (served ?t - tray) (held) (visiting-hours)
    (:private ?r - robot (on-shift ?r - robot) (idle ?r - robot) (carries ?r - robot ?t - tray)))
  (:functions (total-cost) (walk ?t - tray))

  (:durative-action fetch
    :agent ?r - robot
    :parameters (?t - tray)
    :duration (= ?duration (walk ?t))
    :condition (and (at start (idle ?r)) (at start (cooked ?t)) (over all (on-shift ?r)))
    :effect (and (at start (not (idle ?r))) (at start (not (cooked ?t))) (at end (carries ?r ?t))
                 (at end (increase (total-cost) (walk ?t)))))

  (:durative-action hold-door
    :agent ?r - robot
    :parameters ()
    :duration (and (>= ?duration 1) (<= ?duration 5))
    :condition (and (at start (idle ?r)) (at start (not (held))))
    :effect (and (at start (not (idle ?r))) (at start (held)) (at end (not (held))) (at end (idle ?r))))

  (:durative-action serve
    :agent ?r - robot
    :parameters (?t - tray)
    :duration (= ?duration 3)
    :condition (and (at start (carries ?r ?t)) (over all (held)) (over all (visiting-hours)) (over all (on-shift ?r)))
    :effect (and (at start (not (carries ?r ?t))) (at end (served ?t)) (at end (idle ?r)))))
