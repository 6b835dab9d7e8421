; Two slow robots for heavy loads.
(define (problem mule) (:domain hospital)
  (:objects
    stores kitchen hall pharmacy bay lobby landing desk ward1 ward2 hatch scrub theatre - place
    lift door - passage  plug - charger
    (:private mule1 mule2 - robot))
  (:init
    (= (speed) 1) (= (payload) 60) (= (range) 1000) (may-pass lift)
    (stands mule1 stores) (= (load mule1) 0) (= (charge mule1) 1000)
    (stands mule2 bay) (= (load mule2) 0) (= (charge mule2) 400)
    (corridor stores hall) (corridor hall stores) (= (metres stores hall) 22) (= (metres hall stores) 22)
    (corridor kitchen hall) (corridor hall kitchen) (= (metres kitchen hall) 22) (= (metres hall kitchen) 22)
    (corridor pharmacy hall) (corridor hall pharmacy) (= (metres pharmacy hall) 22) (= (metres hall pharmacy) 22)
    (corridor bay hall) (corridor hall bay) (= (metres bay hall) 22) (= (metres hall bay) 22)
    (corridor pharmacy lobby) (corridor lobby pharmacy) (= (metres pharmacy lobby) 23) (= (metres lobby pharmacy) 23)
    (corridor bay lobby) (corridor lobby bay) (= (metres bay lobby) 23) (= (metres lobby bay) 23)
    (corridor landing desk) (corridor desk landing) (= (metres landing desk) 20) (= (metres desk landing) 20)
    (corridor desk ward1) (corridor ward1 desk) (= (metres desk ward1) 16) (= (metres ward1 desk) 16)
    (corridor desk ward2) (corridor ward2 desk) (= (metres desk ward2) 16) (= (metres ward2 desk) 16)
    (corridor desk hatch) (corridor hatch desk) (= (metres desk hatch) 20) (= (metres hatch desk) 20)
    (free lift) (= (crossing lift) 20) (joins lift lobby landing) (joins lift landing lobby)
    (free door) (= (crossing door) 8) (joins door hatch scrub) (joins door scrub hatch)
    (free plug) (mounted plug bay) (hatch hatch))
  (:goal (and))
  (:metric minimize (total-time)))
