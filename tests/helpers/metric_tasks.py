"""Small tasks in which the metric is not the sum of the steps' costs."""

# Two scrubs at once take 20. The machine's four turns take 36, though their durations add up to less.
CLEANING = {
    "domain.pddl": """(define (domain cleaning) (:types bot room)
  (:predicates (posted ?b - bot ?r - room) (sprays ?b - bot) (buffs ?b - bot)
    (free) (wet ?r - room) (clean ?r - room))
  (:durative-action scrub :parameters (?b - bot ?r - room) :duration (= ?duration 20)
    :condition (at start (posted ?b ?r)) :effect (at end (clean ?r)))
  (:durative-action spray :parameters (?b - bot ?r - room) :duration (= ?duration 9)
    :condition (at start (and (sprays ?b) (free))) :effect (and (at start (not (free))) (at end (and (free) (wet ?r)))))
  (:durative-action buff :parameters (?b - bot ?r - room) :duration (= ?duration 9)
    :condition (at start (and (buffs ?b) (free) (wet ?r)))
    :effect (and (at start (not (free))) (at end (and (free) (clean ?r))))))""",
    "problem.pddl": """(define (problem two) (:domain cleaning) (:objects b1 b2 b3 b4 - bot east west - room)
  (:init (posted b1 east) (posted b2 west) (sprays b3) (buffs b4) (free))
  (:goal (and (clean east) (clean west))))""",
}


def taxi(metric):
    return {
        "domain.pddl": """(define (domain taxi) (:predicates (there)) (:functions (fee) (litres) (tank))
  (:action drive :effect (and (there) (increase (litres) 6) (decrease (tank) 6))))""",
        "problem.pddl": f"""(define (problem ride) (:domain taxi) (:init (= (fee) 40) (= (litres) 1) (= (tank) 2.5))
  (:goal (there)) (:metric {metric}))""",
    }
