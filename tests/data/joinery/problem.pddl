(define (problem cupboard) (:domain joinery)
  (:objects
    door shelf back lid - panel b1 b2 b3 b4 - board oak pine - timber white green clear - colour
    (:private mill mill - sawyer)
    (:private shop shop - driller fine coarse - bit)
    (:private booth booth - painter))
  (:init
    (ordered door) (ordered shelf) (ordered back) (ordered lid)
    (stocked b1 oak) (stocked b2 oak) (stocked b3 pine) (stocked b4 pine)
    (= (waste b1) 2) (= (waste b2) 5) (= (waste b3) 1) (= (waste b4) 3) (= (total-cost) 0)
    (idle mill) (fitted shop fine) (sharp shop fine) (filled booth clear))
  (:goal (and
    (made-of door oak) (drilled door) (coated door green)
    (made-of shelf pine) (drilled shelf) (coated shelf white)
    (made-of back pine) (coated back clear)
    (made-of lid oak) (drilled lid) (coated lid white)))
  (:metric minimize (total-cost)))
