"""Small random multi-agent problems. As a script, it writes them with whichever release of the library it finds."""

import random
import sys
from pathlib import Path

from unified_planning import shortcuts as up
from unified_planning.io.ma_pddl_writer import MAPDDLWriter
from unified_planning.model.multi_agent import Agent, MultiAgentProblem

NAMES = ["ann", "Bob", "robot.1", "2nd", "and", "my van", "ann_2"]


def problem_of(seed):
    rng, problem = random.Random(seed), MultiAgentProblem(f"job {seed}")
    kinds = rng.choice([[], ["spot"], ["spot"], ["object"], ["ag"], ["spot", "dock"]])
    for depth, name in enumerate(kinds):
        kinds[depth] = up.UserType(name, *kinds[:depth])
    things = [up.Object(name, kinds[-n % len(kinds)]) for n, name in enumerate(["north", "South"]) if kinds]
    problem.add_objects(things)

    def fluent(name, kind=None):
        return up.Fluent(name, kind or up.BoolType(), **({"x": kinds[0]} if kinds and rng.random() < 0.5 else {}))

    world = [fluent("lit"), fluent("a_open")]
    shared = [fluent("at"), fluent("Has"), fluent("ready"), *[fluent("fuel", up.IntType())] * (rng.random() < 0.4)]
    for each in world:
        problem.ma_environment.add_fluent(each, default_initial_value=False)
    if len(kinds) > 1:  # the writer loses a subtype that no fluent has, unless the files use an object of it
        deep = problem.ma_environment.add_fluent("deep", x=rng.choice(kinds), default_initial_value=False)
        problem.set_initial_value(deep(things[1]), True)
    agents = [Agent(name, problem) for name in rng.sample(NAMES, rng.randint(2, 3))]
    for agent in agents:
        for each in rng.sample(shared, rng.randint(1, len(shared))):
            add = agent.add_public_fluent if rng.random() < 0.35 else agent.add_private_fluent
            add(each, default_initial_value=False if each.type.is_bool_type() else rng.randint(0, 2))

    def applied(each, *parameters):
        return each(*[rng.choice([*things, *parameters, *parameters]) for _ in each.signature])

    def condition(node):
        return rng.choice([node, node, up.Not(node)]) if node.type.is_bool_type() else up.GE(node, rng.randint(1, 2))

    def anyones(agent, *parameters):
        """Seldom another's private fluent, which is a fault."""
        other = rng.choice(agents)
        allowed = other.fluents if other is agent or rng.random() < 0.03 else other.public_fluents
        if allowed and rng.random() < 0.4:
            return up.Dot(other, applied(rng.choice(allowed), *parameters))
        return applied(rng.choice(world + agent.fluents), *parameters)

    is_timed = rng.random() < 0.2
    for agent in agents:
        for name in ("go", "do", "try", "end")[: rng.choice([0, 2, 2, 3, 3, 4, 4, 4])]:
            signature = {rng.choice(["to", "spot", "ann"]): kinds[0]} if kinds and rng.random() < 0.7 else {}
            action = (up.DurativeAction if is_timed else up.InstantaneousAction)(name, **signature)
            start, end = ([up.StartTiming()], [up.EndTiming()]) if is_timed else ([], [])
            require = action.add_condition if is_timed else action.add_precondition
            if is_timed:
                action.set_fixed_duration(rng.randint(1, 3))
            if rng.random() < 0.7:
                require(*start, condition(anyones(agent, *action.parameters)))
            for each in rng.sample(world + agent.fluents, 2):
                node, other = applied(each, *action.parameters), anyones(agent, *action.parameters)
                if not each.type.is_bool_type():
                    require(*start, up.LT(node, 3))
                    action.add_increase_effect(*end, node, 1)
                elif rng.random() < 0.1:
                    action.add_effect(*end, node, condition(other))
                else:
                    action.add_effect(*end, node, rng.random() < 0.8, rng.random() < 0.85 or condition(other))
            agent.add_action(action)
        problem.add_agent(agent)
        if (first := agent.fluents[0]).type.is_bool_type() and rng.random() < 0.5:
            problem.set_initial_value(up.Dot(agent, applied(first)), True)

    def wish(agent):
        each = rng.choice(agent.fluents + world[:1])
        is_alone = sum(each in other.fluents for other in agents) < 2
        is_bare = each in world or (is_alone and rng.random() < 0.2 and " " not in agent.name)
        return condition(applied(each) if is_bare else up.Dot(agent, applied(each)))

    for agent in rng.sample(agents, 2):
        partner = agent if rng.random() < 0.8 else rng.choice(agents)
        problem.add_goal(rng.choice([up.And, up.Or])(wish(agent), wish(partner)) if rng.random() < 0.4 else wish(agent))
    return problem


def write(seed, folder):
    """Into `factored`, and `unfactored` if the release can. Nothing is written where the writer itself fails."""
    for form, how in (("factored", {}), ("unfactored", {"unfactored": True})):
        try:
            writer = MAPDDLWriter(problem_of(seed), **how)
            writer.explicit_false_initial_states = seed % 5 == 0
            writer.rewrite_bool_assignments = True
            texts = {"domain": writer._write_domain(), "problem": writer._write_problem()}  # in every release
        except Exception:
            continue
        (home := Path(folder, str(seed), form)).mkdir(parents=True)
        for kind, by_agent in texts.items():
            for agent, text in by_agent.items():
                (home / (f"{kind}.pddl" if how else f"{agent}_{kind}.pddl")).write_text(text)


if __name__ == "__main__":
    for number in range(int(sys.argv[2])):
        write(number, sys.argv[1])
