"""A `Record` as one message: whole, to stand for the entries so far, or its public side for an agent that joins."""

from mabfws._execution.amendments import Amendment, statement_text
from mabfws._execution.belief import effect_from_proto, effect_to_proto
from mabfws._execution.belief_records import belief_from, public_record, take_record, whole_record, without_public_side
from mabfws._execution.news import LONG_AGO
from mabfws._execution.plan_monitor import BrokenError, PendingStep, step_from_entry, step_to_entry, trial_of
from mabfws._execution.public_goals import names_nothing_private
from mabfws._execution.record import Record, routes_to_proto
from mabfws._execution.terms import LeadTimes
from mabfws._formulas.printing import formula_text
from mabfws._plans.interpreter import Key
from mabfws.v1 import execution_pb2 as pb


def can_snapshot(record: Record) -> bool:
    """Whether all that a snapshot lacks follows from the rest. A black box's state can be had only by replaying it."""
    is_revising = record.revised is not None and record.revised.standing.revision > record.revision
    is_unsettled = any(each.withdrawn or each.needs_revision for each in record.amendments)
    if is_revising or is_unsettled or record.is_halted or not record.belief.model.is_declared:
        return False
    positions = record.announced.keys() | record.under_way.keys()
    steps = ((position, record.pending[position].step) for position in positions)
    try:
        return all(step and trial_of(record.belief, step) == record.trials[position] for position, step in steps)
    except BrokenError:
        return False


def snapshot_of(record: Record) -> pb.Snapshot:
    snapshot = pb.Snapshot(
        briefing=_progress(record, whole_record(record.belief, record.first_model)),
        under_way=sorted(record.under_way),
        done_lately=record.done_lately,
        steps_done=record.steps_done,
        failures=record.failures,
        left_out=record.left_out,
        leaves=record.leaves,
        has_left=record.has_left,
        time=record.time,
        paused=record.paused,
        paused_privately=record.belief.paused,
        has_changes=any(each.has_private for each in record.amendments),
        may_unblock_goals=any(each.may_unblock_goals for each in record.amendments),
        requests=record.requests,
        crossings=record.corrections.to_proto(),
        routes=routes_to_proto(record.routes),
        fixed=[pb.Entry.Announced(vehicle=name, then=steps) for name, steps in record.fixed.items()],
        vehicles_out=sorted(record.taken_out),
        vehicles_with_faults=sorted(record.with_faults),
        lead_times=record.lead_times.to_proto(),
        has_finished=record.has_finished,
    )
    for (action, arguments), count in record.failures_of.items():
        snapshot.failed.add(step=pb.Entry.OwnStep(action=action, arguments=arguments), in_a_row=count)
    for said in snapshot.briefing.pending:
        if said.position in record.announced:
            said.CopyFrom(record.announced[said.position])
        elif step := record.pending[said.position].step:
            said.step.CopyFrom(step_to_entry(step))
    return snapshot


def amendments_in(snapshot: pb.Snapshot, record: Record) -> list[Amendment]:
    """One that stands for all the private changes since the last revision."""
    amendment = Amendment(record.belief.model, pb.News())
    amendment.has_private, amendment.may_unblock_goals = snapshot.has_changes, snapshot.may_unblock_goals
    return [amendment] * (snapshot.has_changes or snapshot.may_unblock_goals)


def restore(record: Record, snapshot: pb.Snapshot) -> None:
    """But for its monitor."""
    record.belief = belief = belief_from(snapshot.briefing.beliefs, record.first_model)
    _take_progress(record, snapshot.briefing)
    steps = {position: item.step for position, item in record.pending.items() if item.step}
    record.under_way = {position: steps[position] for position in snapshot.under_way}
    record.announced = {each.position: each for each in snapshot.briefing.pending if each.HasField("since")}
    record.trials.update({at: trial_of(belief, steps[at]) for at in sorted({*record.announced, *record.under_way})})
    record.done_lately, record.left_out = dict(snapshot.done_lately), dict(snapshot.left_out)
    record.steps_done, record.failures = snapshot.steps_done, snapshot.failures
    record.leaves, record.has_left, record.has_finished = snapshot.leaves, snapshot.has_left, snapshot.has_finished
    record.time, record.paused, belief.paused = snapshot.time, snapshot.paused, snapshot.paused_privately
    record.amendments, record.requests = amendments_in(snapshot, record), dict.fromkeys(snapshot.requests)
    record.failures_of.update({(e.step.action, tuple(e.step.arguments)): e.in_a_row for e in snapshot.failed})
    record.corrections.restore(snapshot.crossings, belief.model.name)
    record.take_routes(list(snapshot.routes))
    record.fixed = {each.vehicle: list(each.then) for each in snapshot.fixed}
    record.taken_out, record.with_faults = set(snapshot.vehicles_out), set(snapshot.vehicles_with_faults)
    record.lead_times = LeadTimes(snapshot.lead_times.orders, snapshot.lead_times.sum)


def briefing_of(record: Record) -> pb.Briefing:
    briefing = _progress(record, public_record(record.belief))
    briefing.changed.extend(sorted({fact[0] for owner, fact in record.belief.written if not owner}))
    return briefing


def take_briefing(record: Record, briefing: pb.Briefing) -> list[pb.News]:
    """The job's public facts and goals replace its own. Return what only it can tell: the outcome of its steps that are
    in doubt, and the facts of its first model that no step changes and that the others lack.
    """
    old, changed = record.belief, {*briefing.changed, *record.belief.model.changed_predicates}
    told = {item.atom for item in briefing.beliefs.items}

    def keeps(key: Key) -> bool:
        is_constant = key in old.state.facts and key[1][0] not in changed and " ".join(key[1]) not in told
        return is_constant and not record.revision

    record.belief = belief = without_public_side(old, keeps)
    only_known = sorted(statement_text(fact, True) for owner, fact in belief.state.facts if not owner)
    for goal in old.goals:
        if formula_text(goal) in old.of_the_client or (not record.revision and names_nothing_private(goal, old.model)):
            del belief.goals[goal]
    belief.terms = {text: old.terms[text] for text in map(formula_text, belief.goals) if text in old.terms}
    belief.model = belief.model.with_objects(dict(sorted(briefing.beliefs.objects.items())))
    take_record(belief, briefing.beliefs)
    for term, value in belief.given.items():
        if old.given.get(term) != value and not belief.model.is_private_term(term):
            belief.set(belief.model.key_of_term(term), value)
    _take_progress(record, briefing)
    record.time = max(record.time, briefing.time) + 1
    own = sorted(key for key in belief.doubted - old.doubted if belief.writers.get(key) == record.me)
    outcomes = [statement_text(key[1], old.state.values.get(key, key in old.state.facts)) for key in own]
    record.done_lately, record.failed, record.announced = {}, set(), {}
    record.leaves = record.has_left = record.is_broken = record.is_undone = False
    record.trials.clear()
    news = pb.News(facts=only_known, time=LONG_AGO), pb.News(facts=outcomes, time=record.time)
    return [each for each in news if each.facts]


def _progress(record: Record, beliefs: pb.Beliefs) -> pb.Briefing:
    briefing = pb.Briefing(
        beliefs=beliefs,
        revision=record.revision,
        next_position=record.next_position,
        seats=record.seats,
        share=record.share,
        cleared=sorted(record.cleared),
        has_functions=record.has_functions,
        time=record.public_time,
        rolls=record.rolls,
        is_rolling=record.is_rolling,
        now=record.now,
    )
    for position, item in record.pending.items():
        briefing.pending.add(position=position, actor=item.actor, effect=effect_to_proto(item.effect))
    return briefing


def _take_progress(record: Record, briefing: pb.Briefing) -> None:
    record.revision, record.seats, record.share = briefing.revision, list(briefing.seats), briefing.share
    record.next_position = max(record.next_position, briefing.next_position)
    record.cleared, record.has_functions = set(briefing.cleared), briefing.has_functions
    record.public_time, record.now = max(record.public_time, briefing.time), max(record.now, briefing.now)
    record.rolls, record.is_rolling = briefing.rolls, briefing.is_rolling
    record.pending = {said.position: pending_step_in(said, record.belief.model.name) for said in briefing.pending}


def pending_step_in(said: pb.Entry.Announced, agent: str) -> PendingStep:
    step = step_from_entry(said.step, agent, said.position) if said.HasField("step") else None
    return PendingStep(said.actor, effect_from_proto(said.effect), step)
