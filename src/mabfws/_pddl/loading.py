"""From files to a task: tells which dialect they are in, and hands them to its reader."""

import functools
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

from mabfws._errors import InputError
from mabfws._model import Factor
from mabfws._pddl import folder, limits, up_files
from mabfws._pddl.agreement import absent_agents, check_agreement, with_public_constants
from mabfws._pddl.description import Description, describe
from mabfws._pddl.dialect_hints import dialect_hints
from mabfws._pddl.dialects import is_factored, is_unfactored
from mabfws._pddl.factored import own_factor
from mabfws._pddl.joint_metric import with_joint_metric
from mabfws._pddl.pairing import pairs_of
from mabfws._pddl.syntax import DEFINITION, KINDS, Source, count, sources_in
from mabfws._pddl.task import Task
from mabfws._pddl.text import StrPath, decode, fold, read_bytes
from mabfws._pddl.unfactored import split
from mabfws._pddl.vocabulary import is_fmap


def load(*paths: StrPath, agents: Sequence[str] = (), partial: bool = False) -> Task:
    """Read a domain and a problem, in either order or in one file, or a folder.

    `agents` are the agent types of a plain PDDL task. With `partial`, one owner's factor is taken without the others.
    """
    names = [os.fspath(path) for path in paths]
    if len(names) == 1 and os.path.isdir(names[0]):
        return _task(list(folder.sources(folder.read_folder(names[0]))), agents, names[0], partial)
    if not names:
        raise InputError("name a task: a domain and a problem file, or a folder")
    for name in names:
        if os.path.isdir(name):
            raise InputError(f"{name}: a folder among other paths; give a domain and a problem file, or one folder")
    return _task(
        [source for name in names for source in sources_in(name, read_bytes(name))], agents, names[-1], partial
    )


def definitions_in(path: str) -> int:
    """How many domains and problems a file has."""
    text = decode(path, read_bytes(path))[0]
    return len(sources_in(path, text)) if DEFINITION.search(text) else 0


def load_texts(files: Mapping[str, str | bytes], agents: Sequence[str] = ()) -> Task:
    """Read a task from memory. The keys are file names, which name the agents of a factored task."""
    return _task(list(folder.sources(files)), agents, "the task")


def load_factor(domain_path: StrPath, problem_path: StrPath, agent: str) -> Factor:
    """Read one owner's own files."""
    names = os.fspath(domain_path), os.fspath(problem_path)
    return parse_factor(read_bytes(domain_path), read_bytes(problem_path), agent, names)


def parse_factor(
    domain_text: str | bytes, problem_text: str | bytes, agent: str, names: Sequence[str] = ("domain", "problem")
) -> Factor:
    sources = [*sources_in(names[0], domain_text), *sources_in(names[1], problem_text)]
    (domain, *_), (*_, problem) = _by_kind(sources, names[1])
    agent = fold(agent)
    if is_fmap(problem):
        from mabfws._pddl.fmap import lone_factor

        return lone_factor(domain, problem, agent)
    if not is_unfactored(domain, problem):
        up_files.rewrite([(up_files.agent_for(agent, domain, problem), domain, problem)])
        return own_factor(_described(domain, problem, factored=True), agent)
    factors = {factor.agent: factor for factor in _unfactored_task(domain, problem).factors}
    if agent not in factors:
        raise InputError(f"{problem.name}: no agent '{agent}' in this task; its agents are {', '.join(factors)}")
    return factors[agent]


def _task(sources: list[Source], agent_types: Sequence[str], where: str, partial: bool = False) -> Task:
    agent_types = agent_types.split() if isinstance(agent_types, str) else agent_types
    domains, problems = _by_kind(sources, where)
    if len(problems) > limits.AGENTS:
        raise InputError(f"{where}: more than the limit of {limits.AGENTS:,} agents")
    fmap = any(map(is_fmap, problems))
    alone = len(sources) == 2 and not is_factored(domains[0], problems[0])
    if agent_types and (fmap or not alone or is_unfactored(domains[0], problems[0])):
        raise InputError(f"{where}: --agents is for one plain PDDL domain and problem; this task names its own agents")
    if fmap:
        from mabfws._pddl.fmap import fmap_task

        task = fmap_task(domains, problems, partial=partial)
    elif not alone:
        task = _factored_task(pairs_of(domains, problems, where), partial)
    elif is_unfactored(domains[0], problems[0]):
        task = _unfactored_task(domains[0], problems[0])
    elif agent_types:
        from mabfws._pddl.inference import infer

        task = infer(_described(domains[0], problems[0], factored=True, whole=True), agent_types)
    else:
        task = Task((own_factor(_described(domains[0], problems[0], factored=True, whole=True), "agent"),))
    guesses = dict.fromkeys(warning for source in sources for warning in source.warnings)
    return replace(task, warnings=(*guesses, *task.warnings, *task.broken_invariants()))


def _unfactored_task(domain: Source, problem: Source) -> Task:
    up_files.rewrite([(None, domain, problem)])
    return split(_described(domain, problem, factored=False), up_files.agents_of(domain, problem))


def _factored_task(pairs: dict[str, tuple[Source, Source]], partial: bool) -> Task:
    if len({domain for domain, _ in pairs.values()}) == len(pairs):
        pairs = {up_files.agent_for(label, *pair): pair for label, pair in pairs.items()}
        up_files.rewrite([(agent, *pair) for agent, pair in pairs.items()])
    tasks = {agent: _described(*pairs[agent], factored=True) for agent in sorted(pairs)}
    factors = tuple(own_factor(task, agent) for agent, task in tasks.items())
    check_agreement(tasks, factors)
    if len(factors) > 1 or not partial:
        factors = with_joint_metric(tasks, factors)
    if len(factors) > 1:
        factors = with_public_constants(factors)
        return Task(
            factors, tuple(absent_agents(tasks)), dialect_hints=functools.partial(dialect_hints, tasks, factors)
        )
    ((agent, task),) = tasks.items()
    warning = f"{task.problem.name}: this is the factor of '{agent}' alone; for a team, give the folder of all factors"
    return Task(factors, () if partial else (warning,), partial=partial)


def _described(domain: Source, problem: Source, *, factored: bool, whole: bool = False) -> Description:
    """A negative constant in a cost is a gain only if grounding, which refuses a negative cost, finds one."""
    task = describe(domain, problem, factored=factored, whole=whole)
    if task.metric.has_credits and not task.metric.can_gain:
        from mabfws._grounding.together import ground_together

        try:
            ground_together([replace(own_factor(task, "(all)"), actions=tuple(s.action for s in task.schemas))])
        except InputError:
            task.metric = replace(task.metric, can_gain=True)
    return task


def _by_kind(sources: list[Source], where: str) -> tuple[list[Source], list[Source]]:
    domains, problems = ([source for source in sources if source.kind == kind] for kind in KINDS)
    if not domains or not problems:
        found = f"{count(len(domains), 'domain')} and {count(len(problems), 'problem')}"
        raise InputError(f"{where}: found {found}; a task is a domain and a problem file, or a folder of factors")
    return domains, problems
