"""One planning within a revision: an ordinary job, nested in this one, and then the forecast of its plan."""

from collections.abc import Callable
from dataclasses import replace

from mabfws._errors import InputError, MabfwsError, Status
from mabfws._execution.amendments import statement_text
from mabfws._execution.belief import effect_from_proto, effect_to_proto
from mabfws._execution.plan_monitor import BrokenError, DoubtError, try_step
from mabfws._execution.replan_options import options_for
from mabfws._execution.revision import Revision
from mabfws._execution.state import ExecutionState
from mabfws._formulas.printing import formula_text
from mabfws._grounding.fluents import is_note, notes_in, values_in
from mabfws._grounding.task import fluents_in, show
from mabfws._model import Formula, Literal
from mabfws._plans.assemble import own_steps
from mabfws._plans.part import Part
from mabfws._privacy.policy import COORDINATOR, LEADER, Policy
from mabfws._protocol.agent import Agent
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws._result import Step
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb

_FEW_ACTIONS, _FEW_OPEN_GOALS = 200_000, 10  # which take about a second to ground


class CheckError(MabfwsError):
    """A plan does not pass a check that shares nothing with the search."""

    def __init__(self, cause: object) -> None:
        super().__init__(f"a plan was made that does not fit the model, which is a fault of mabfws: {cause}")


class Planning:
    def __init__(
        self,
        cue: pb.Cue.Plan,
        revision: Revision,
        state: ExecutionState,
        mailbox: Mailbox,
        policy: Policy,
        watch: Callable[[Mailbox, Agent | None], None],
    ) -> None:
        """`watch` gets the nested agent before it sends anything."""
        self.stage = cue.stage
        self.agent: Agent | None = None
        self._revision, self._state, self._mailbox = revision, state, mailbox
        self._revised = pb.Entry.Revised()
        self._revised.CopyFrom(revision.revised)
        self._revised.way = cue.way
        self._belief = revision.start_of(cue.way)
        self._plans: dict[int, tuple[Part, list[int]]] = {}
        self._actors: list[int] | None = None  # by active index, once there is a plan
        self._steps: dict[int, Step] = {}
        self._promised: list[Formula] = []  # the goals that the search says are reached
        are_told = state.has_functions and not self._revised.joining
        self._untold = set() if are_told else set(range(mailbox.agents))  # whose functions are yet to come
        self._is_forecast = False
        is_small = 0 < state.ground_actions < _FEW_ACTIONS and len(revision.open_goals) < _FEW_OPEN_GOALS
        self.is_brief = cue.way == api.WAY_NONE or (cue.way == api.WAY_APPEND and is_small)
        if cue.way == api.WAY_NONE:
            self._actors = []
            self._tell_functions()
            self._forecast()
            return
        previous_plan = revision.previous_plan() if cue.way == api.WAY_MEND else None
        options = options_for(cue.way, policy.options)
        own = Policy(
            options,
            policy.consent,
            whole_task_held=False,
            repairs=bool(previous_plan),
            executes=True,
            is_brief=cue.way == api.WAY_APPEND,
        )
        self._promised = revision.goals_for(cue, self._belief)
        model = revision.model_for(cue.way, self._promised, self._belief)
        likely = revision.likely_facts(self._belief) if cue.way == api.WAY_APPEND and mailbox.me == LEADER else ()
        self.agent = Agent(
            model, mailbox.me, mailbox.agents, own, on_part=self._keep, previous_plan=previous_plan, likely=likely
        )
        watch(self.agent.mailbox, self.agent)

    def _keep(self, part: Part) -> None:
        assert self.agent
        self._plans = dict([*self._plans.items(), (part.plan, (part, self.agent.actors))][-2:])

    @property
    def is_busy(self) -> bool:
        return bool(self.agent and self.agent.is_busy)

    def step(self) -> None:
        if not (agent := self.agent) or not agent.is_busy:
            return
        agent.step()
        state, cause = self._state, agent.failure and (agent.failure.__cause__ or agent.failure)
        if isinstance(cause, InputError | OverflowError) and state.revision and not state.needs_guards:
            # The model could be planned with at first, so a change is to blame, and that must not end the job.
            self.agent, state.needs_guards = None, True
            self._reply(is_void=True)
            return
        for to, envelope in agent.mailbox.take_outbox():
            self._mailbox.send(to, nested=pb.Nested(stage=self.stage, envelope=envelope))
        if agent.ending and Status(agent.ending.status).has_plan:
            require(agent.ending.plan in self._plans, "a plan that was never made")
            part, self._actors = self._plans[agent.ending.plan]
            self._steps = {step.position: step for step in own_steps(part, self._belief.model.name)}
            self._promised = [goal for goal in self._promised if formula_text(goal) not in part.left_out]
            self._learn(agent)
            self.agent = None
            self._tell_functions()
            self._forecast()

    def _learn(self, agent: Agent) -> None:
        """Before the first plan, an agent knows only of those public facts and goals that its own model has."""
        assert agent.startup_result
        belief, revised, layout, fact_union = (
            self._belief,
            self._revised,
            agent.startup_result.layout,
            agent.fact_union.facts,
        )
        if revised.way != api.WAY_APPEND:
            self._state.changing = layout.facts
            self._state.ground_actions = 1 + sum(len(block.costs) for block in agent.startup_result.task.blocks)
        if revised.way == api.WAY_FIRST:
            false = set(layout.facts).difference(map(layout.facts.__getitem__, layout.init))
            facts = (fact for fact in fact_union if fact not in false and not is_note(fact))
            revised.pooled.facts.extend(show(fact) for fact in facts if ("", fact) not in belief.state.facts)
            revised.pooled.goals.extend(show(layout.facts[fact]) for fact in layout.goals)
            revised.pooled.goals.extend(show(layout.facts[fact], False) for fact in layout.negated_goals)
        notes = notes_in(fact_union)
        if terms := [term for term in fluents_in(notes) if term not in belief.fluents]:
            revised.fluents.extend(map(" ".join, terms))
            valued = ((term, value) for term, value in zip(terms, values_in(notes, terms), strict=True))
            revised.pooled.facts.extend(statement_text(term, value) for term, value in valued if value is not None)
            belief.take_fluents(terms)
        belief.take_public(revised.pooled)
        revised.share = agent.policy.share

    def _tell_functions(self) -> None:
        if self._untold:
            names = sorted(self._belief.model.changed_functions - self._belief.functions)
            for peer in self._mailbox.peers:
                self._mailbox.send(peer, functions=pb.Functions(stage=self.stage, names=names))
            self.on_functions(self._mailbox.me, pb.Functions(names=names))

    def on_functions(self, sender: int, functions: pb.Functions) -> None:
        require(sender in self._untold, "a message out of turn")
        self._untold.remove(sender)
        self._revised.functions.SetInParent()
        self._revised.functions.names.extend(functions.names)
        self._store()

    def on_forecast(self, forecast: pb.Forecast) -> bool:
        """Return False if it has overtaken the end of the search."""
        if self._actors is None:
            return False
        effects = self._revised.effects
        require(0 < len(forecast.effects) <= len(self._actors) - len(effects), "a forecast of other steps")
        for position, effect in enumerate(forecast.effects, self._state.next_position + len(effects)):
            self._belief.apply(position, effect_from_proto(effect))
        effects.extend(forecast.effects)
        self._forecast()
        return True

    def _forecast(self) -> None:
        """Add the own steps that come next, if any, and pass them on."""
        assert self._actors is not None
        actors, effects, has_acted = self._actors, self._revised.effects, False
        while step := self._steps.get(len(effects)):
            try:
                trial = try_step(self._belief, self._state.next_position + len(effects), replace(step, begins=None))
            except BrokenError as error:
                if self._revised.way != api.WAY_APPEND:  # which plans on a guess
                    if not isinstance(error, DoubtError):
                        raise CheckError(error) from None
                    self._state.unsafe.add((step.action, step.arguments))
                self._reply(is_void=True)
                return
            effects.append(effect_to_proto(trial.effect))
            self._revised.steps.add(
                action=step.action, arguments=step.arguments, cost=step.cost, duration=step.duration
            )
            has_acted = True
        if has_acted:
            seen = {actor: position + 1 for position, actor in enumerate(actors[: len(effects)])}
            for peer in actors[len(effects) :][:1] or self._mailbox.peers:
                self._mailbox.send(peer, forecast=pb.Forecast(stage=self.stage, effects=effects[seen.get(peer, 0) :]))
        self._is_forecast = len(effects) == len(actors)
        self._store()

    def _store(self) -> None:
        """Once all is there."""
        if self._actors is None or not self._is_forecast or self._untold:
            return
        state, revised, left_out = self._state, self._revised, self._belief.unmet_texts()
        if revised.way != api.WAY_APPEND:
            self._check_goals()
        elif not state.left_out.keys() >= set(left_out):
            self._reply(is_void=True)
            return
        revised.actors.extend(map(revised.seats.__getitem__, self._actors))
        revised.left_out.extend(left_out)
        state.note(pb.Entry(revised=revised))
        state.save()
        has_news = state.has_news(revised.changes)
        state.set_all_halted(has_news)
        leaves = self._revision.leaves and not has_news
        self._reply(steps=len(revised.steps), is_partial=bool(left_out), leaves=leaves, has_news=has_news)

    def _check_goals(self) -> None:
        """The search knows nothing of doubt, and a black box plans only for facts that are to hold."""
        unmet = set(replace(self._belief, doubted=set()).unmet())
        for goal in filter(unmet.__contains__, self._promised):
            if self._belief.model.is_declared or (isinstance(goal, Literal) and goal.positive):
                raise CheckError(f"the goal {formula_text(goal)} does not hold after it")

    def _reply(self, **fields: int) -> None:
        stored = pb.Reply.Stored(stage=self.stage)
        for name, value in fields.items():
            setattr(stored, name, value)
        self._mailbox.send(COORDINATOR, reply=pb.Reply(stored=stored))
