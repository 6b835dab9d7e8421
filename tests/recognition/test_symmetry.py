from recognition.spellings import task_of

from mabfws._recognition.fleet import Fleet
from mabfws._recognition.structure import read_structure
from mabfws._recognition.symmetry import Targets

PARCELS = """(define (domain post) (:requirements :factored-privacy :typing :negative-preconditions)
(:types parcel place)
(:predicates (lies ?p - parcel ?l - place) (fragile ?p - parcel)
  (:private (at ?l - place) (road ?a ?b - place) (holds ?p - parcel)))
(:action drive :parameters (?a ?b - place) :precondition (and (at ?a) (road ?a ?b)) :effect (and (not (at ?a)) (at ?b)))
(:action load :parameters (?p - parcel ?l - place) :precondition (and (at ?l) (lies ?p ?l) (not (fragile ?p)))
  :effect (and (not (lies ?p ?l)) (holds ?p)))
(:action unload :parameters (?p - parcel ?l - place) :precondition (and (at ?l) (holds ?p))
  :effect (and (lies ?p ?l) (not (holds ?p)))))
(define (problem day) (:domain post) (:objects box bag tin vase - parcel mill shop far away - place)
(:init (at mill) (road mill shop) (road shop mill) (fragile vase) (lies box mill) (lies bag shop) (lies vase mill))
(:goal (lies box shop)))"""


def test_stages_that_differ_only_in_interchangeable_objects_are_asked_about_once(monkeypatch):
    fleet, asked = Fleet(read_structure(task_of(PARCELS).factors[0])), []
    stages = [("lies", p, place) for p in ("tin", "bag", "box", "vase") for place in ("mill", "shop", "far", "away")]
    expected, ask = {stage: set(fleet.targets(stage)) for stage in stages}, fleet.targets
    assert (expected["lies", "bag", "shop"], expected["lies", "vase", "mill"]) == ({("lies", "bag", "mill")}, set())
    monkeypatch.setattr(fleet, "targets", lambda stage: asked.append(stage) or ask(stage))
    targets = Targets(fleet)
    assert {stage: set(targets(stage)) for stage in stages} == expected
    assert len(asked) == 2 * 3
