; Two quick, light robots that go everywhere but the clean room.
(define (problem cart) (:domain site)
  (:objects
    dock stores lobby landing assembly testing airlock cleanroom - place  main-lift - lift  plug - charger
    order1 order2 order3 order4 order5 order6 order7 order8 order9 order10 - order
    (:private cart1 cart2 - robot))
  (:init
    (stands cart1 dock) (fits cart1 main-lift) (= (speed cart1) 2) (= (handling cart1) 8)
    (= (payload cart1) 10) (= (load cart1) 0) (= (range cart1) 400) (= (charge cart1) 160)
    (stands cart2 assembly) (fits cart2 main-lift) (= (speed cart2) 2) (= (handling cart2) 8)
    (= (payload cart2) 10) (= (load cart2) 0) (= (range cart2) 400) (= (charge cart2) 400)

    (aisle dock stores) (aisle stores dock) (= (metres dock stores) 44) (= (metres stores dock) 44)
    (aisle stores lobby) (aisle lobby stores) (= (metres stores lobby) 26) (= (metres lobby stores) 26)
    (aisle dock lobby) (aisle lobby dock) (= (metres dock lobby) 58) (= (metres lobby dock) 58)
    (aisle landing assembly) (aisle assembly landing) (= (metres landing assembly) 32) (= (metres assembly landing) 32)
    (aisle landing airlock) (aisle airlock landing) (= (metres landing airlock) 38) (= (metres airlock landing) 38)
    (aisle assembly testing) (aisle testing assembly) (= (metres assembly testing) 22) (= (metres testing assembly) 22)
    (aisle testing airlock) (aisle airlock testing) (= (metres testing airlock) 28) (= (metres airlock testing) 28)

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
