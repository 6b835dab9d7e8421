; Each step switches two lamps, so an odd number of them is never lit. No relaxation sees that, so a search goes on
; until it is stopped.
(define (domain lamps)
  (:requirements :typing :multi-agent :unfactored-privacy)
  (:types keeper lamp)
  (:predicates (lit ?l - lamp) (dark ?l - lamp) (wired ?k - keeper ?a ?b - lamp))
  (:action light :agent ?k - keeper :parameters (?a ?b - lamp)
    :precondition (and (wired ?k ?a ?b) (dark ?a) (dark ?b))
    :effect (and (lit ?a) (lit ?b) (not (dark ?a)) (not (dark ?b))))
  (:action pass :agent ?k - keeper :parameters (?a ?b - lamp)
    :precondition (and (wired ?k ?a ?b) (lit ?a) (dark ?b))
    :effect (and (dark ?a) (lit ?b) (not (lit ?a)) (not (dark ?b)))))
