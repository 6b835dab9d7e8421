; One robot, which alone may enter the theatre. Its orders are handed over at the hatch.
(define (problem clean) (:domain hospital)
  (:objects
    stores kitchen hall pharmacy bay lobby landing desk ward1 ward2 hatch scrub theatre - place
    lift door - passage  plug - charger
    (:private clean1 - robot))
  (:init
    (= (speed) 1) (= (payload) 60) (= (range) 4000) (may-pass door)
    (stands clean1 theatre) (= (load clean1) 0) (= (charge clean1) 4000)
    (corridor scrub theatre) (corridor theatre scrub) (= (metres scrub theatre) 18) (= (metres theatre scrub) 18)
    (free lift) (= (crossing lift) 20) (joins lift lobby landing) (joins lift landing lobby)
    (free door) (= (crossing door) 8) (joins door hatch scrub) (joins door scrub hatch)
    (free plug) (mounted plug bay) (hatch hatch))
  (:goal (and))
  (:metric minimize (total-time)))
