"""Small tasks for the services' tests. Every private name in them holds the word `secret`."""

from pathlib import Path

from mabfws._pddl.loading import load_texts

AGENTS = ("secret-ann", "secret-bob")

DOMAIN = """
(define (domain relay)
  (:requirements :typing :action-costs :multi-agent :unfactored-privacy)
  (:types worker stage lever)
  (:predicates
    (reached ?s - stage)
    (:private ?w - worker
      (secret-skill ?w - worker ?from ?to - stage)
      (secret-shortcut ?w - worker ?from ?to - stage)
      (secret-rested ?w - worker)
      (secret-up ?w - worker ?l - lever)
      (secret-down ?w - worker ?l - lever)
      (secret-prize ?w - worker)))
  (:functions (total-cost) - number)
  (:action secret-rest :agent ?w - worker :parameters ()
    :precondition (and) :effect (and (secret-rested ?w) (increase (total-cost) 1)))
  (:action secret-advance :agent ?w - worker :parameters (?from ?to - stage)
    :precondition (and (reached ?from) (secret-rested ?w) (secret-skill ?w ?from ?to))
    :effect (and (not (reached ?from)) (reached ?to) (increase (total-cost) 1)))
  (:action secret-leap :agent ?w - worker :parameters (?from ?to - stage)
    :precondition (and (reached ?from) (secret-shortcut ?w ?from ?to))
    :effect (and (not (reached ?from)) (reached ?to) (increase (total-cost) 100)))
  (:action secret-raise :agent ?w - worker :parameters (?l - lever)
    :precondition (secret-down ?w ?l) :effect (and (not (secret-down ?w ?l)) (secret-up ?w ?l)))
  (:action secret-lower :agent ?w - worker :parameters (?l - lever)
    :precondition (secret-up ?w ?l) :effect (and (not (secret-up ?w ?l)) (secret-down ?w ?l)))
  (:action secret-win :agent ?w - worker :parameters ()
    :precondition (and (secret-rested ?w) (forall (?l - lever) (and (secret-up ?w ?l) (secret-down ?w ?l))))
    :effect (and (reached finish) (secret-prize ?w)))
)
""".replace("(:predicates", "(:constants finish - stage) (:predicates")


def files(agents=AGENTS, goal="(reached finish)", levers=1, shortcut=False):
    """Each agent takes the work one stage on, for a least cost of 2 each.

    Levers cost nothing to move and lead nowhere, so each one doubles the states that a complete search must see.
    """
    stages = [*(f"s{number}" for number in range(len(agents))), "finish"]
    facts = [f"(secret-skill {agent} {stages[at]} {stages[at + 1]})" for at, agent in enumerate(agents)]
    facts += [f"(secret-down {agent} l{number})" for agent in agents for number in range(levers)]
    facts += [f"(secret-shortcut {agents[0]} s0 finish)"] if shortcut else []
    problem = f"""
    (define (problem relay) (:domain relay)
      (:objects {" ".join(agents)} - worker {" ".join(stages[:-1])} nowhere - stage
                {" ".join(f"l{number}" for number in range(levers))} - lever)
      (:init (reached s0) {" ".join(facts)} (= (total-cost) 0))
      (:goal (and {goal}))
      (:metric minimize (total-cost)))
    """
    return {"domain.pddl": DOMAIN, "problem.pddl": problem}


def task(**shape):
    return load_texts(files(**shape))


def write(folder, **shape):
    Path(folder).mkdir(exist_ok=True)
    for name, text in files(**shape).items():
        Path(folder, name).write_text(text)
    return [Path(folder, name) for name in ("domain.pddl", "problem.pddl")]


QUICK = task()
ENDLESS = task(goal="(reached finish) (reached s0)", levers=40)  # no plan, and far too many states to prove it
IMPROVABLE = task(levers=40, shortcut=True)  # a plan of cost 100 in one step, one of cost 4, and no end to the search
