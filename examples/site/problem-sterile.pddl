; One robot that stays upstairs. Only it enters the clean room, so those orders are handed over at the airlock.
(define (problem sterile) (:domain site)
  (:objects
    dock stores lobby landing assembly testing airlock cleanroom - place  main-lift - lift  plug - charger
    order1 order2 order3 order4 order5 order6 order7 order8 order9 order10 - order
    (:private sterile1 - robot))
  (:init
    (stands sterile1 cleanroom) (= (speed sterile1) 1) (= (handling sterile1) 11)
    (= (payload sterile1) 6) (= (load sterile1) 0) (= (range sterile1) 900) (= (charge sterile1) 900)

    (aisle cleanroom airlock) (aisle airlock cleanroom) (= (metres cleanroom airlock) 17) (= (metres airlock cleanroom) 17)
    (aisle airlock testing) (aisle testing airlock) (= (metres airlock testing) 31) (= (metres testing airlock) 31)
    (aisle testing assembly) (aisle assembly testing) (= (metres testing assembly) 24) (= (metres assembly testing) 24)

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
