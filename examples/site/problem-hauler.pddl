; Two slow robots for heavy loads. Their aisles are the wide ones.
(define (problem hauler) (:domain site)
  (:objects
    dock stores lobby landing assembly testing airlock cleanroom - place  main-lift - lift  plug - charger
    order1 order2 order3 order4 order5 order6 order7 order8 order9 order10 - order
    (:private hauler1 hauler2 - robot hauler-bay - place))
  (:init
    (stands hauler1 hauler-bay) (fits hauler1 main-lift) (= (speed hauler1) 1.25) (= (handling hauler1) 14)
    (= (payload hauler1) 40) (= (load hauler1) 0) (= (range hauler1) 500) (= (charge hauler1) 120)
    (stands hauler2 stores) (fits hauler2 main-lift) (= (speed hauler2) 1.25) (= (handling hauler2) 14)
    (= (payload hauler2) 40) (= (load hauler2) 0) (= (range hauler2) 500) (= (charge hauler2) 500)

    (aisle hauler-bay dock) (aisle dock hauler-bay) (= (metres hauler-bay dock) 15) (= (metres dock hauler-bay) 15)
    (aisle dock stores) (aisle stores dock) (= (metres dock stores) 50) (= (metres stores dock) 50)
    (aisle stores lobby) (aisle lobby stores) (= (metres stores lobby) 35) (= (metres lobby stores) 35)
    (aisle landing assembly) (aisle assembly landing) (= (metres landing assembly) 40) (= (metres assembly landing) 40)
    (aisle assembly testing) (aisle testing assembly) (= (metres assembly testing) 30) (= (metres testing assembly) 30)

    (free main-lift) (links main-lift lobby landing) (links main-lift landing lobby)
    (free plug) (mounted plug lobby) (shelf airlock)
    (waiting order1 stores) (addressed order1 assembly) (= (kilograms order1) 4)
    (waiting order2 stores) (addressed order2 testing) (= (kilograms order2) 2)
    (waiting order3 dock) (addressed order3 stores) (= (kilograms order3) 18)
    (waiting order4 dock) (addressed order4 assembly) (= (kilograms order4) 12)
    (waiting order5 assembly) (addressed order5 dock) (= (kilograms order5) 6)
    (waiting order6 testing) (addressed order6 dock) (= (kilograms order6) 3)
    (waiting order7 stores) (addressed order7 cleanroom) (= (kilograms order7) 2)
    (waiting order8 cleanroom) (addressed order8 dock) (= (kilograms order8) 1)
    (waiting order9 assembly) (addressed order9 testing) (= (kilograms order9) 5)
    (waiting order10 stores) (addressed order10 dock) (= (kilograms order10) 9))
  (:goal (and (delivered order1) (delivered order2) (delivered order3) (delivered order4) (delivered order5)
              (delivered order6) (delivered order7) (delivered order8) (delivered order9) (delivered order10)))
  (:metric minimize (total-time)))
