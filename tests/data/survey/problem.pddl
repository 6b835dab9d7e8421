(define (problem valley) (:domain survey)
  (:objects kite swift - drone base dam mine wood - site)
  (:init
    (above kite base) (= (charge kite) 2) (= (speed kite) 3)
    (above swift base) (= (charge swift) 6) (= (speed swift) 7)
    (pad base) (= (pictures) 0)
    (= (apart base dam) 4) (= (apart dam base) 4) (= (apart base mine) 5) (= (apart mine base) 5)
    (= (apart dam wood) 1) (= (apart wood dam) 1))
  (:goal (and (seen dam) (seen mine) (seen wood))))
