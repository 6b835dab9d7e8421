; The van gets no further than the harbour. The drone in drone.py must take the medicine on from there.
(define (problem medicine)
  (:domain van)
  (:objects medicine - parcel town harbour lighthouse - place)
  (:init (at town) (road town harbour) (road harbour town) (waiting medicine town))
  (:goal (waiting medicine lighthouse))
  (:metric minimize (total-cost)))
