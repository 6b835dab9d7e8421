; Books go from the town to the island's lighthouse, and honey comes back from the farm.
;
;   garage -- town -- harbour ~~~~ pier -- farm -- lighthouse
;          van             ferry           bike
(define (problem island-post)
  (:domain delivery)
  (:objects
    books honey - parcel
    town harbour pier farm lighthouse - place
    van ferry bike - carrier
    (:private van garage - place))
  (:init
    (waiting books town)
    (waiting honey farm)

    (at van garage)
    (route van garage town)  (= (price van garage town) 2)
    (route van town garage)  (= (price van town garage) 2)
    (route van town harbour) (= (price van town harbour) 4)
    (route van harbour town) (= (price van harbour town) 4)

    (at ferry harbour)
    (route ferry harbour pier) (= (price ferry harbour pier) 9)
    (route ferry pier harbour) (= (price ferry pier harbour) 9)

    (at bike farm)
    (route bike pier farm)       (= (price bike pier farm) 3)
    (route bike farm pier)       (= (price bike farm pier) 2)
    (route bike farm lighthouse) (= (price bike farm lighthouse) 3)
    (route bike lighthouse farm) (= (price bike lighthouse farm) 2)

    (= (total-cost) 0))
  (:goal (and
    (waiting books lighthouse)
    (waiting honey town)
    (at van garage)))  ; only the van knows of this goal
  (:metric minimize (total-cost)))
