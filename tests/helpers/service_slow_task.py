"""A task whose grounding takes hours and finds nothing: no ring of odd length has its gears on two shafts."""

from mabfws._pddl.loading import load_texts

_RING = "abcdefghi"
DOMAIN = f"""(define (domain gears) (:requirements :typing :multi-agent :unfactored-privacy)
  (:types fitter gear)
  (:predicates (oiled) (spins ?g - gear) (:private ?w - fitter (meshes ?w - fitter ?a ?b - gear)))
  (:action oil :agent ?w - fitter :parameters () :precondition (and) :effect (oiled))
  (:action close-ring :agent ?w - fitter :parameters ({" ".join(f"?{gear}" for gear in _RING)} - gear)
    :precondition (and {" ".join(f"(meshes ?w ?{a} ?{b})" for a, b in zip(_RING, _RING[1:] + "a", strict=True))})
    :effect (spins ?a)))"""
_LEFT, _RIGHT = ([f"{shaft}{number}" for number in range(30)] for shaft in "lr")


def meshes(fitter):
    return [f"(meshes {fitter} {x} {y})" for a in _LEFT for b in _RIGHT for x, y in ((a, b), (b, a))]


def files(slow="bob"):
    """`slow` is the fitter whose gears mesh, if any."""
    problem = f"""(define (problem box) (:domain gears) (:objects ann bob - fitter {" ".join(_LEFT + _RIGHT)} - gear)
      (:init {" ".join(meshes(slow) if slow else ())}) (:goal (oiled)))"""
    return {"domain.pddl": DOMAIN, "problem.pddl": problem}


def plain_files():
    """As plain PDDL, which must be grounded to be split."""
    domain = DOMAIN.replace(" :multi-agent :unfactored-privacy", "").replace("(:private ?w - fitter", "")
    domain = domain.replace("?b - gear)))", "?b - gear))").replace(
        ":agent ?w - fitter :parameters (", ":parameters (?w - fitter "
    )
    return {**files(), "domain.pddl": domain}


def task(slow="bob"):
    return load_texts(files(slow))
