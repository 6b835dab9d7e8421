;   cellar ---- hall ---- ramp ---- dock
;         early      noon      late
(define (problem ship-by-evening)
  (:domain shifts)
  (:objects
    early noon late - robot
    apples pears - crate
    cellar hall ramp dock - bay)
  (:init
    (stored apples cellar) (stored pears cellar)

    (stands early cellar) (empty early)
    (at 6 (on-duty early)) (at 30 (not (on-duty early)))
    (= (way early cellar hall) 4) (= (way early hall cellar) 3)
    (= (handling early cellar) 1) (= (handling early hall) 1.5)

    (stands noon hall) (empty noon)
    (at 20 (on-duty noon)) (at 50 (not (on-duty noon)))
    (= (way noon hall ramp) 5) (= (way noon ramp hall) 4.5)
    (= (handling noon hall) 2) (= (handling noon ramp) 0.5)

    (stands late dock) (empty late)
    (at 40 (on-duty late)) (at 80 (not (on-duty late)))
    (= (way late ramp dock) 7) (= (way late dock ramp) 6)
    (= (handling late ramp) 2.5) (= (handling late dock) 1.2))
  (:goal (and (stored apples dock) (stored pears dock)))
  (:metric minimize (total-time)))
