;   cellar -- aisle -- middle -- ramp -- dock
;         inner robot         outer robot
(define (problem ship-everything)
  (:domain warehouse)
  (:objects
    inner outer - robot
    apples pears - crate
    cellar aisle middle ramp dock - bay)
  (:init
    (at inner middle) (rail inner cellar aisle) (rail inner aisle middle)
    (at outer dock) (rail outer middle ramp) (rail outer ramp dock)
    (stored apples cellar) (stored pears aisle))
  (:goal (forall (?c - crate) (stored ?c dock))))
