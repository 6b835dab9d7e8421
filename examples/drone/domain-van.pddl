(define (domain van)
  (:requirements :typing :factored-privacy :action-costs)
  (:types parcel place)
  (:predicates
    (waiting ?p - parcel ?l - place)
    (:private (at ?l - place) (road ?from ?to - place) (aboard ?p - parcel)))
  (:functions (total-cost))
  (:action drive
    :parameters (?from ?to - place)
    :precondition (and (at ?from) (road ?from ?to))
    :effect (and (not (at ?from)) (at ?to) (increase (total-cost) 5)))
  (:action load
    :parameters (?p - parcel ?l - place)
    :precondition (and (at ?l) (waiting ?p ?l))
    :effect (and (not (waiting ?p ?l)) (aboard ?p) (increase (total-cost) 1)))
  (:action unload
    :parameters (?p - parcel ?l - place)
    :precondition (and (at ?l) (aboard ?p))
    :effect (and (not (aboard ?p)) (waiting ?p ?l) (increase (total-cost) 1))))
