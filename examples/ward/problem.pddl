(define (problem lunch) (:domain ward)
  (:objects ada bert - robot soup stew cake - tray)
  (:init
    (idle ada) (idle bert) (= (total-cost) 0)
    (= (walk soup) 4) (= (walk stew) 6) (= (walk cake) 20)
    (cooked soup) (cooked cake) (at 12 (cooked stew))          ; a release time
    (at 10 (visiting-hours)) (at 60 (not (visiting-hours)))    ; opening hours
    (on-shift ada) (at 15 (not (on-shift ada)))                ; shifts, which are private
    (at 8 (on-shift bert)))
  (:goal (and (served soup) (served stew) (preference dessert (served cake))))
  (:constraints (within 14 (served soup)))                     ; a deadline
  (:metric minimize (+ (total-time) (total-cost) (* 15 (is-violated dessert)))))
