; Three carriers hand parcels to each other at shared depots. Where a parcel waits is public.
; Each carrier keeps its routes, its prices, its position and its load to itself.
(define (domain delivery)
  (:requirements :typing :action-costs :multi-agent :unfactored-privacy)
  (:types carrier parcel place)
  (:predicates
    (waiting ?p - parcel ?l - place)
    (:private ?c - carrier
      (at ?c - carrier ?l - place)
      (carrying ?c - carrier ?p - parcel)
      (route ?c - carrier ?from ?to - place)))
  (:functions
    (total-cost) - number
    (:private ?c - carrier
      (price ?c - carrier ?from ?to - place) - number))

  (:action travel
    :agent ?c - carrier
    :parameters (?from ?to - place)
    :precondition (and (at ?c ?from) (route ?c ?from ?to))
    :effect (and (not (at ?c ?from)) (at ?c ?to) (increase (total-cost) (price ?c ?from ?to))))

  (:action load
    :agent ?c - carrier
    :parameters (?p - parcel ?l - place)
    :precondition (and (at ?c ?l) (waiting ?p ?l))
    :effect (and (not (waiting ?p ?l)) (carrying ?c ?p) (increase (total-cost) 1)))

  (:action unload
    :agent ?c - carrier
    :parameters (?p - parcel ?l - place)
    :precondition (and (at ?c ?l) (carrying ?c ?p))
    :effect (and (not (carrying ?c ?p)) (waiting ?p ?l) (increase (total-cost) 1))))
