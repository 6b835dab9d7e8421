"""One small site and one small shop, each spelt in many ways."""

from mabfws._pddl.loading import load_texts

REQUIREMENTS = """:typing :equality :negative-preconditions :disjunctive-preconditions :numeric-fluents
    :durative-actions
  :timed-initial-literals :conditional-effects :preferences :constraints :duration-inequalities :adl"""

SITE = f"""(define (domain site) (:requirements :factored-privacy {REQUIREMENTS})
(:types robot order - thing thing place lift plug count hand)
(:predicates (waiting ?o - order ?p - place) (for ?o - order ?p - place) (done ?o - order) (free ?l - lift)
  (joins ?l - lift ?a ?b - place) (sited ?c - plug ?p - place) ;public
  (:private (at ?r - robot ?p - place) (aboard ?o - order ?r - robot) (road ?a ?b - place) ;private
  ))
(:functions (total-cost) (kilos ?o - order) ;numbers
  (:private (metres ?a ?b - place) (speed ?r - robot) (load ?r - robot) (most ?r - robot) (charge ?r - robot) ;own
  ))
(:durative-action drive :parameters (?r - robot ?a ?b - place) :duration (= ?duration (/ (metres ?a ?b) (speed ?r)))
  :condition (and (at start (at ?r ?a)) (at start (road ?a ?b)) (at start (>= (charge ?r) (metres ?a ?b))) ;needs
  ) :effect (and (at start (not (at ?r ?a))) (at end (at ?r ?b)) (at start (decrease (charge ?r) (metres ?a ?b))) ;does
  ))
(:durative-action ride :parameters (?r - robot ?l - lift ?a ?b - place) :duration (= ?duration 7)
  :condition (and (at start (at ?r ?a)) (at start (joins ?l ?a ?b)) (at start (free ?l)) ;needs
  ) :effect (and (at start (not (at ?r ?a))) (at end (at ?r ?b)) (at start (not (free ?l))) (at end (free ?l)) ;does
  ))
(:durative-action take :parameters (?r - robot ?o - order ?p - place) :duration (= ?duration 2)
  :condition (and (over all (at ?r ?p)) (at start (waiting ?o ?p))
    (at start (<= (+ (load ?r) (kilos ?o)) (most ?r))) ;needs
  ) :effect (and (at start (not (waiting ?o ?p))) (at end (aboard ?o ?r))
    (at start (increase (load ?r) (kilos ?o))) ;does
  ))
(:durative-action give :parameters (?r - robot ?o - order ?p - place) :duration (= ?duration 3)
  :condition (and (over all (at ?r ?p)) (at start (aboard ?o ?r)) (at start (for ?o ?p)) ;needs
  ) :effect (and (at start (not (aboard ?o ?r))) (at end (done ?o)) (at end (decrease (load ?r) (kilos ?o))) ;does
  ))
(:durative-action refill :parameters (?r - robot ?c - plug ?p - place)
  :duration (= ?duration (/ (- 500 (charge ?r)) 10))
  :condition (and (over all (at ?r ?p)) (at start (sited ?c ?p)) ;needs
  ) :effect (and (at end (assign (charge ?r) 500)) ;does
  ))
;actions
)
(define (problem day) (:domain site)
(:objects hall yard top roof - place o1 o2 o3 - order up - lift wall - plug n0 n1 n2 - count
    (:private r1 r2 - robot left right - hand))
(:init (= (total-cost) 0) (free up) (joins up hall top) (joins up top hall) (sited wall yard)
  (road hall yard) (road top roof) (road yard hall) (road roof top)
  (= (metres hall yard) 10) (= (metres top roof) 20) (= (metres yard hall) 10) (= (metres roof top) 20)
  (at r1 hall) (at r2 roof) (= (speed r1) 2) (= (speed r2) 2) (= (charge r1) 400) (= (charge r2) 300)
  (= (load r1) 0) (= (load r2) 0) (= (most r1) 9) (= (most r2) 9)
  (waiting o1 yard) (waiting o2 yard) (waiting o3 top) (for o1 roof) (for o2 top) (for o3 hall)
  (= (kilos o1) 4) (= (kilos o2) 5) (= (kilos o3) 6) ;init
) (:goal (and (done o1) (done o2) (done o3) ;goal
)) ;constraints
(:metric minimize (total-time)))
"""

SHOP = f"""(define (domain shop) (:requirements :factored-privacy {REQUIREMENTS})
(:types machine task)
(:predicates (ready ?t - task) (then ?t ?u - task) ;public
  (:private (idle ?m - machine) ;private
  ))
(:functions (:private (takes ?m - machine ?t - task)))
(:durative-action work :parameters (?m - machine ?t ?u - task) :duration (= ?duration (takes ?m ?u))
  :condition (and (at start (ready ?t)) (at start (then ?t ?u)) (at start (idle ?m)) ;needs
  ) :effect (and (at start (not (ready ?t))) (at end (ready ?u)) (at start (not (idle ?m))) (at end (idle ?m)) ;does
  ))
;actions
)
(define (problem week) (:domain shop) (:objects a0 a1 a2 b0 b1 - task (:private saw drill - machine))
(:init (idle saw) (idle drill) (ready a0) (ready b0) (then a0 a1) (then a1 a2) (then b0 b1)
  (= (takes saw a1) 3) (= (takes drill a1) 4) (= (takes drill a2) 5) (= (takes saw b1) 6) ;init
) (:goal (and (ready a2) (ready b1) ;goal
)) (:metric minimize (total-time)))
"""


def respelt(text, *changes):
    """Each change is a text and its replacement. What replaces a comment, such as `;init`, goes before it."""
    for old, new in changes:
        assert old in text, old
        text = text.replace(old, f"{new} {old}" if old[0] == ";" else new)
    return text


def task_of(text):
    domain, problem = text.split("(define (problem")
    return load_texts({"domain.pddl": domain, "problem-firm.pddl": f"(define (problem{problem}"})


def action(text, name):
    start = text.index(f"(:durative-action {name} ")
    return text[start : text.index("\n  ))\n", start) + 6]


FITS = "(at start (<= (+ (load ?r) (kilos ?o)) (most ?r)))"
LOADS, UNLOADS = "(at start (increase (load ?r) (kilos ?o)))", "(at end (decrease (load ?r) (kilos ?o)))"
HANDLES = "(?r - robot ?o - order ?p - place)"
LOCKS = "(at start (not (free ?l))) (at end (free ?l))"
ENTER_AND_LEAVE = """
(:durative-action enter :parameters (?r - robot ?l - lift ?a ?b - place) :duration (= ?duration 3)
  :condition (and (at start (at ?r ?a)) (at start (joins ?l ?a ?b)) (at start (free ?l)))
  :effect (and (at start (not (at ?r ?a))) (at start (not (free ?l))) (at end (inside ?r ?l ?b))))
(:durative-action leave :parameters (?r - robot ?l - lift ?b - place) :duration (= ?duration 3.998)
  :condition (at start (inside ?r ?l ?b))
  :effect (and (at start (not (inside ?r ?l ?b))) (at end (free ?l)) (at end (at ?r ?b))))
"""
PLUG_IN_AND_OUT = """
(:action plug-in :parameters (?r - robot ?c - plug ?p - place)
  :precondition (and (at ?r ?p) (sited ?c ?p) (not (used ?c))) :effect (and (not (at ?r ?p)) (used ?c) (plugged ?r ?c)))
(:action plug-out :parameters (?r - robot ?c - plug ?p - place)
  :precondition (and (plugged ?r ?c) (sited ?c ?p)) :effect (and (at ?r ?p) (not (used ?c)) (not (plugged ?r ?c))))
"""
PUT_DOWN_AT_DOCK = """
(:durative-action dock :parameters (?r - robot ?o - order) :duration (= ?duration 1)
  :condition (and (over all (at ?r hall)) (at start (aboard ?o ?r)))
  :effect (and (at start (not (aboard ?o ?r))) (at end (at-dock ?o)) (at end (decrease (load ?r) (kilos ?o)))))
(:durative-action undock :parameters (?r - robot ?o - order) :duration (= ?duration 1)
  :condition (and (over all (at ?r hall)) (at start (at-dock ?o)) (at start (<= (+ (load ?r) (kilos ?o)) (most ?r))))
  :effect (and (at start (not (at-dock ?o))) (at end (aboard ?o ?r)) (at start (increase (load ?r) (kilos ?o)))))
"""
WITH_DOCK = [
    (";public", "(at-dock ?o - order)"),
    ("(:predicates", "(:constants hall - place) (:predicates"),
    ("(:objects hall", "(:objects"),
    (";actions", PUT_DOWN_AT_DOCK),
]
WITHOUT_R2 = [
    (text, "")
    for text in ("(at r2 roof)", "(= (speed r2) 2)", "(= (charge r2) 300)", "(= (load r2) 0)", "(= (most r2) 9)")
]

# All of these are the same site, with the same durations and the same room.
SITES = {
    "plain": [],
    "other order of arguments": [
        *((f"(at ?r ?{p})", f"(at ?{p} ?r)") for p in "abp"),
        ("(at ?r - robot ?p - place)", "(at ?p - place ?r - robot)"),
        ("(at r1 hall) (at r2 roof)", "(at hall r1) (at roof r2)"),
        (HANDLES, "(?p - place ?o - order ?r - robot)"),
    ],
    "effects at end": [
        ("(at start (not (at ?r ?a)))", "(at end (not (at ?r ?a)))"),
        ("(at start (at ?r ?a))", "(at start (at ?r ?a)) (over all (at ?r ?a))"),
        ("(at start (not (waiting", "(at end (not (waiting"),
        ("(at start (decrease", "(at end (decrease"),
        ("(at start (increase", "(at end (increase"),
    ],
    "conditions over all": [
        ("(at start (road", "(over all (road"),
        (FITS, "(over all (<= (load ?r) (most ?r)))"),
        ("(at start (>= (charge ?r) (metres ?a ?b)))", "(at end (>= (charge ?r) 0))"),
    ],
    "busy": [
        (LOCKS, "(at start (busy ?l)) (at end (not (busy ?l)))"),
        ("(at start (free ?l))", "(at start (not (busy ?l)))"),
        (";public", "(busy ?l - lift)"),
    ],
    "counted users": [
        (LOCKS, "(at start (increase (users ?l) 1)) (at end (decrease (users ?l) 1))"),
        ("(at start (free ?l))", "(at start (< (users ?l) 1))"),
        (";numbers", "(users ?l - lift)"),
        (";init", "(= (users up) 0)"),
    ],
    "a flag for each robot": [
        (";needs", "(at start (not (working ?r)))"),
        (";does", "(at start (working ?r)) (at end (not (working ?r)))"),
        (";private", "(working ?r - robot)"),
    ],
    "position taken while handling": [
        ("(over all (at ?r ?p))", "(at start (at ?r ?p))"),
        *((each, f"{each} (at start (not (at ?r ?p))) (at end (at ?r ?p))") for each in (LOADS, UNLOADS)),
    ],
    "remaining room": [
        (FITS, "(at start (>= (most ?r) (kilos ?o)))"),
        (LOADS, "(at start (decrease (most ?r) (kilos ?o)))"),
        (UNLOADS, "(at end (assign (most ?r) (+ (most ?r) (kilos ?o))))"),
    ],
    "battery counted up": [
        ("(>= (charge ?r) (metres ?a ?b))", "(<= (+ (charge ?r) (metres ?a ?b)) 500)"),
        ("(decrease (charge ?r)", "(increase (charge ?r)"),
        ("(- 500 (charge ?r))", "(charge ?r)"),
        ("(assign (charge ?r) 500)", "(assign (charge ?r) 0)"),
        ("(= (charge r1) 400) (= (charge r2) 300)", "(= (charge r1) 100) (= (charge r2) 200)"),
    ],
    "recharging by the duration": [
        ("(= ?duration (/ (- 500", "(<= ?duration (/ (- 500"),
        ("(assign (charge ?r) 500)", "(increase (charge ?r) (* 10 ?duration))"),
    ],
    "no vehicle parameter": [
        *WITHOUT_R2,
        *((text, "") for text in (" r1 r2 - robot", " ?r - robot", "?r - robot ", " ?r", " r1")),
    ],
    "one predicate for robots and orders": [
        ("(waiting ?o - order ?p - place)", "(at ?x - thing ?p - place)"),
        ("(at ?r - robot ?p - place)", ""),
        ("(waiting", "(at"),
    ],
    "roads both ways": [
        ("(at start (road ?a ?b))", "(at start (or (road ?a ?b) (road ?b ?a)))"),
        ("(road yard hall) (road roof top)", ""),
    ],
    "roads where there is a length": [("(at start (road ?a ?b))", "")],
    "actions for each type": [
        ("(:types", "(:types cart drone - robot"),
        ("r1 r2 - robot", "r1 - cart r2 - drone"),
        (";actions", action(SITE, "drive").replace("drive", "fly").replace("- robot", "- drone")),
        ("drive :parameters (?r - robot", "drive :parameters (?r - cart"),
    ],
    "all orders private": [("o1 o2 o3 - order", ""), ("(:private r1", "(:private o1 o2 o3 - order r1")],
    "a dock": WITH_DOCK,
    "enter and leave": [
        (action(SITE, "ride"), ENTER_AND_LEAVE),
        (";private", "(inside ?r - robot ?l - lift ?b - place)"),
    ],
    "a note of where it was left": [("(at end (done ?o))", "(at end (done ?o)) (at end (waiting ?o ?p))")],
    "a flag beside the stage": [
        ("(at start (waiting ?o ?p))", "(at start (waiting ?o ?p)) (at start (new ?o))"),
        (LOADS, f"{LOADS} (at start (not (new ?o)))"),
        (";public", "(new ?o - order)"),
        (";init", "(new o1) (new o2) (new o3)"),
    ],
    "no stage at first": [
        ("(at start (waiting ?o ?p))", "(at start (waiting ?o ?p)) (at start (not (taken ?o)))"),
        ("(at start (not (waiting ?o ?p)))", "(at start (taken ?o))"),
        (";public", "(taken ?o - order)"),
    ],
    "a position that is added again": [
        (UNLOADS, f"{UNLOADS} (at end (at ?r ?p))"),
        ("(at start (aboard ?o ?r))", "(at start (aboard ?o ?r)) (at start (at ?r ?p))"),
    ],
    "an odometer": [
        ("(at end (at ?r ?b))", "(at end (at ?r ?b)) (at end (increase (trips ?r) 1))"),
        (";own", "(trips ?r - robot)"),
        (";init", "(= (trips r1) 0) (= (trips r2) 0)"),
    ],
}

ROOMS = {
    "counted": (
        2,
        [
            (HANDLES, "(?m ?n - count ?r - robot ?o - order ?p - place)"),
            (FITS, "(at start (room ?r ?n)) (at start (next ?m ?n))"),
            (LOADS, "(at start (not (room ?r ?n))) (at end (room ?r ?m))"),
            ("(at start (for ?o ?p))", "(at start (for ?o ?p)) (at start (room ?r ?m)) (at start (next ?m ?n))"),
            (UNLOADS, "(at start (not (room ?r ?m))) (at end (room ?r ?n))"),
            (";private", "(room ?r - robot ?n - count) (next ?m ?n - count)"),
            (";init", "(room r1 n2) (room r2 n2) (next n0 n1) (next n1 n2)"),
        ],
    ),
    "grippers": (
        2,
        [
            (HANDLES, "(?r - robot ?h - hand ?o - order ?p - place)"),
            ("(aboard ?o ?r)", "(aboard ?o ?r ?h)"),
            ("(aboard ?o - order ?r - robot)", "(aboard ?o - order ?r - robot ?h - hand) (bare ?r - robot ?h - hand)"),
            (FITS, "(at start (bare ?r ?h))"),
            (LOADS, "(at start (not (bare ?r ?h)))"),
            (UNLOADS, "(at end (bare ?r ?h))"),
            (";init", "(bare r1 left) (bare r1 right) (bare r2 left) (bare r2 right)"),
        ],
    ),
    "full": (
        1,
        [
            (FITS, "(at start (not (full ?r)))"),
            (LOADS, "(at start (full ?r))"),
            (UNLOADS, "(at end (not (full ?r)))"),
            (";private", "(full ?r - robot)"),
        ],
    ),
    "fewer than": (
        2,
        [
            (FITS, "(at start (< (load ?r) 2))"),
            ("(load ?r) (kilos ?o)", "(load ?r) 1"),
        ],
    ),
}

KEEPS_STAGES = [("(at start (not (ready ?t)))", "")]
SHOPS = {
    "plain": [],
    "busy": [
        ("(at start (idle ?m))", "(at start (not (idle ?m)))"),
        ("(at start (not (idle ?m))) (at end (idle ?m))", "(at start (idle ?m)) (at end (not (idle ?m)))"),
        ("(idle saw) (idle drill)", ""),
    ],
    "private tasks": [("a0 a1 a2 b0 b1 - task (:private", "(:private a0 a1 a2 b0 b1 - task")],
    "stages that go on holding": [*KEEPS_STAGES, (";needs", "(at start (not (ready ?u)))"), (";goal", "(ready a1)")],
    "a list of what is to do": [
        *KEEPS_STAGES,
        (";public", "(to-do ?t - task)"),
        (";needs", "(at start (to-do ?u))"),
        (";does", "(at start (not (to-do ?u)))"),
        (";init", "(to-do a1) (to-do a2) (to-do b1)"),
    ],
    "one stage before all jobs": [*KEEPS_STAGES, ("(ready b0)", ""), ("(then b0 b1)", "(then a0 b1)")],
    "an action for first tasks": [
        *KEEPS_STAGES,
        ("(ready a0) (ready b0) (then a0 a1)", "(first a1) (first b1)"),
        ("(then b0 b1)", ""),
        (";public", "(first ?t - task)"),
        (
            ";actions",
            """(:durative-action begin :parameters (?m - machine ?u - task) :duration (= ?duration (takes ?m ?u))
              :condition (and (at start (first ?u)) (at start (idle ?m)))
              :effect (and (at end (ready ?u)) (at start (not (idle ?m))) (at end (idle ?m))))""",
        ),
    ],
}

VANS = """(define (domain vans) (:requirements :factored-privacy :typing :numeric-fluents :conditional-effects
    :preferences)
(:types van order place)
(:predicates (waiting ?o - order ?p - place) (for ?o - order ?p - place) (done ?o - order) ;public
  (:private (at ?v - van ?p - place) (parked ?v - van) (base ?p - place) (aboard ?o - order ?v - van)))
(:functions (total-cost) (far ?a ?b - place) (opens ?p - place) (closes ?p - place)
  (:private (clock ?v - van) (rate ?v - van) (fee ?v - van)))
(:action start :parameters (?v - van ?p - place) :precondition (and (parked ?v) (base ?p))
  :effect (and (not (parked ?v)) (at ?v ?p) (increase (total-cost) (fee ?v))))
(:action park :parameters (?v - van ?p - place) :precondition (and (at ?v ?p) (base ?p))
  :effect (and (parked ?v) (not (at ?v ?p))))
(:action drive :parameters (?v - van ?a ?b - place) :precondition (at ?v ?a)
  :effect (and (not (at ?v ?a)) (at ?v ?b) (increase (clock ?v) (far ?a ?b)) (increase (total-cost) (*
    (rate ?v) (far ?a ?b)))))
(:action wait :parameters (?v - van ?p - place) :precondition (and (at ?v ?p) (< (clock ?v) (opens ?p)))
  :effect (assign (clock ?v) (opens ?p)))
(:action take :parameters (?v - van ?o - order ?p - place)
  :precondition (and (at ?v ?p) (waiting ?o ?p) (>= (clock ?v) (opens ?p)) (<= (clock ?v) (closes ?p)))
  :effect (and (not (waiting ?o ?p)) (aboard ?o ?v) (increase (clock ?v) 2)))
(:action give :parameters (?v - van ?o - order ?p - place)
  :precondition (and (at ?v ?p) (aboard ?o ?v) (for ?o ?p) (>= (clock ?v) (opens ?p)) (< (clock ?v) (closes ?p)))
  :effect (and (not (aboard ?o ?v)) (done ?o) (increase (clock ?v) 3))))
(define (problem day) (:domain vans) (:objects mill shop - place flour - order (:private v1 v2 v3 - van))
(:init (= (total-cost) 0) (base shop) (waiting flour mill) (for flour shop) (= (far mill shop) 1.1) (=
    (far shop mill) 1.3)
  (= (opens mill) 5) (= (closes mill) 8) (= (opens shop) 20) (= (closes shop) 30)
  (parked v1) (= (clock v1) 0) (= (rate v1) 0.1) (= (fee v1) 7) (parked v2) (= (clock v2) 1) (= (rate v2) 0.1)
    (= (fee v2) 7)
  (parked v3) (= (clock v3) 0) (= (rate v3) 0.1) (= (fee v3) 9))
(:goal (and (done flour) (parked v1) (parked v2) (parked v3) ;goal
)) (:metric minimize (total-cost)))
"""

TRANSPORT = {
    "domain.pddl": """(define (domain transport) (:requirements :strips)
(:predicates (truck ?t) (parcel ?p) (place ?l) (at ?x ?l) (in ?p ?t) (road ?a ?b))
(:action drive :parameters (?t ?a ?b) :precondition (and (truck ?t) (at ?t ?a) (road ?a ?b))
  :effect (and (not (at ?t ?a)) (at ?t ?b)))
(:action load :parameters (?t ?p ?l) :precondition (and (truck ?t) (parcel ?p) (at ?t ?l) (at ?p ?l))
  :effect (and (not (at ?p ?l)) (in ?p ?t)))
(:action unload :parameters (?t ?p ?l) :precondition (and (truck ?t) (parcel ?p) (at ?t ?l) (in ?p ?t))
  :effect (and (at ?p ?l) (not (in ?p ?t)))))""",
    "problem.pddl": """(define (problem p) (:domain transport) (:objects t1 t2 p1 p2 a b c)
(:init (truck t1) (truck t2) (parcel p1) (parcel p2) (at t1 a) (at t2 c) (at p1 a) (at p2 c)
  (road a b) (road b a) (road b c) (road c b))
(:goal (and (at p1 c) (at p2 b) (at t1 b))))""",
}
