; Plain PDDL, with no word on agents or privacy. `--agents robot` makes each robot an agent.
(define (domain warehouse)
  (:requirements :adl)
  (:types robot crate bay)
  (:predicates
    (at ?r - robot ?b - bay)
    (rail ?r - robot ?from ?to - bay)
    (holds ?r - robot ?c - crate)
    (stored ?c - crate ?b - bay))

  (:action roll
    :parameters (?r - robot ?from ?to - bay)
    :precondition (and (at ?r ?from) (or (rail ?r ?from ?to) (rail ?r ?to ?from)))
    :effect (and (not (at ?r ?from)) (at ?r ?to)))

  (:action lift
    :parameters (?r - robot ?c - crate ?b - bay)
    :precondition (and (at ?r ?b) (stored ?c ?b))
    :effect (and (not (stored ?c ?b)) (holds ?r ?c)))

  (:action tip-out
    :parameters (?r - robot ?b - bay)
    :precondition (at ?r ?b)
    :effect (forall (?c - crate) (when (holds ?r ?c) (and (not (holds ?r ?c)) (stored ?c ?b))))))
