"""The clauses of the disclosure policy: all that may leave an agent, for whom, and when.

To audit privacy, read `CLAUSES`. `mabfws check`, the report and docs/reference/clauses.md show these same clauses.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import cache

from mabfws._options import Options
from mabfws._records import record


class To(StrEnum):
    PEERS = "peers"
    LEADER = "agent 0"
    COORDINATOR = "the coordinator"


class Level(StrEnum):
    """What an owner must have allowed."""

    STATES = "states"
    REACHABILITY = "reachability"
    TRADES = "trades"
    PLANS = "plans"
    COSTS = "costs"
    SETTLEMENT = "settlement"


@record
class Job:
    options: Options
    whole_task_held: bool
    repairs: bool = False
    executes: bool = False
    is_brief: bool = False  # it plans a few more steps, and others wait for that
    has_numbers: bool = False
    has_timeline: bool = False
    is_timed: bool = False
    has_fleets: bool = False  # its models are, and so it has the clauses of `trading_clauses.py`
    routes: bool = False  # its factors are read as routing, and so it has those of `routing_clauses.py`
    has_only_machines: bool = False
    rolls: bool = False  # it has those of `rolling_clauses.py`


@dataclass(frozen=True, slots=True, eq=False)
class Clause:
    name: str
    level: Level
    to: To
    tells: str
    fields: str  # of the messages in proto/; `Batch.lane,count` is two
    only: str = ""  # in words, when `needed` holds
    needed: Callable[[Job], bool] = lambda _: True

    @property
    def text(self) -> str:
        text = f"{self.only}: {self.tells}" if self.only else self.tells
        return text[0].upper() + text[1:]

    def named(self) -> frozenset[str]:
        return _fields_in(self.fields)


@cache
def _fields_in(text: str) -> frozenset[str]:
    groups = (group.split(".") for group in text.split())
    return frozenset(f"{message}.{field}" for message, fields in groups for field in fields.split(","))


def _by_default(job: Job) -> bool:
    return job.options.is_default_search


def _searches_states(job: Job) -> bool:
    return _by_default(job) and not job.has_timeline


def _has_timeline(job: Job) -> bool:
    return job.has_timeline


def _fixes_times(job: Job) -> bool:
    return job.has_timeline and job.is_timed


def _shortens_together(job: Job) -> bool:
    is_wanted = job.options.improves or (_by_default(job) and not job.whole_task_held and not job.is_brief)
    return is_wanted and not job.has_timeline


def _improves_plans(job: Job) -> bool:
    return _searches_states(job) and job.options.improves


def _schedules_together(job: Job) -> bool:
    return not (job.whole_task_held or job.executes or _fixes_times(job))


def _executes(job: Job) -> bool:
    return job.executes


def _times_together(job: Job) -> bool:
    return _improves_plans(job) or _schedules_together(job)


_LINK = "Envelope.sequence,version"
_IN_TIMELINES = "in the timeline search"

CLAUSES = (
    GREETING := Clause(
        "greeting",
        Level.STATES,
        To.PEERS,
        "its protocol version, a random seed for masks, and the timing and size of its messages",
        f"{_LINK} Envelope.seed Seed.seed",
    ),
    OFFERS := Clause(
        "offers",
        Level.STATES,
        To.LEADER,
        "the level that its owner allows, and its share of the pool, under a mask that hides even its size. Agent 0 "
        "can take its own share from the sum, so it learns the union of the others' shares, with the items that it "
        "gives too, and with two agents the other's whole share",
        "Envelope.offer Offer.masked,masked_grid,masked_axes,allows_reachability,allows_plans",
    ),
    POOL := Clause(
        "pool",
        Level.STATES,
        To.PEERS,
        "merged with everyone's, and sorted: the public facts that it knows to hold; those that it can reach if "
        "deletes are ignored, round by round; those that it can delete; its public goals; whether it has a goal "
        "that is a formula over public facts. With two agents, each can tell the other's from its own",
        "Envelope.pooled,layout Pooled.facts,allows_reachability,allows_plans,third,width,sample "
        "Pooled.from_grid,blocks,axes,axes_third,most_cells Layout.packed_places,closes,init,goals,negated_goals",
    ),
    NUMBERS := Clause(
        "numbers",
        Level.STATES,
        To.PEERS,
        "in the pool: the public fluents that it can change, their values at first, the public functions that it reads "
        "if anyone may change them, the weights in its metric among those, and whether it has durative actions, with "
        "the weight of time in its metric. It then also pools the public facts that it can write without changing "
        "them. In all other clauses, a public fluent counts as a public fact with a value, and a private one is inside "
        "the token",
        "Replay.values Spread.versions",
        "in a task with public fluents or durative actions",
        lambda job: job.has_numbers,
    ),
    START := Clause(
        "start",
        Level.STATES,
        To.PEERS,
        "its first token, how many of its private goals are unmet, and whether a goal is out of everyone's reach",
        "Envelope.ready Ready.tokens,hopeless",
    ),
    STATES := Clause(
        "states",
        Level.STATES,
        To.PEERS,
        "after a step that reads or changes a public fact or achieves a private goal, and after any move of a black "
        "box: the public facts, every agent's token, and each one's count of unmet private goals. A batch is sorted, "
        "but what is nearer or cheaper for the sender tends to come in an earlier one",
        "Envelope.batch Batch.lane,epoch,count,tokens,records",
    ),
    TURNS := Clause(
        "turns",
        Level.STATES,
        To.PEERS,
        "when it has sent all the states that it had, as its silence would show, so that it is another's turn. It may "
        "pass on a state as it came, and gives one that it has changed a random name",
        "Envelope.baton,trail Baton.lane,attempt,due,moved,loose,fewest_goals,strikes,heard,mark "
        "Trail.lane,heard,begins,ends,baton,quiet",
        "in the default search",
        _searches_states,
    ),
    EPISODES := Clause(
        "episodes",
        Level.STATES,
        To.PEERS,
        "each state's hint, which is the fewest unmet goals on the path to it",
        "Batch.hints",
        "under `siw`",
        lambda job: job.options.search == "siw",
    ),
    ORDER := Clause(
        "order",
        Level.STATES,
        To.PEERS,
        "the states that the plan passes through, and who acts at each position, so how many steps each takes. Where "
        "every step costs 1, that is its cost",
        "Envelope.trace,turns,order Trace.plan,lane,state,actors Turns.plan,starts,ends,lengths Order.plan,actors",
    ),
    RETRACING := Clause(
        "retracing",
        Level.STATES,
        To.PEERS,
        "the states that the old plan now passes through, also without steps of its own that seem to be of no use, and "
        "with new ones fitted in. It is told who acted at each position of that plan",
        "Envelope.retrace Retrace.lane,turn,judge,tucks,quiet,failed,heard Baton.tucks",
        "in a repair",
        lambda job: job.repairs,
    ),
    LAST_STATE := Clause(
        "last state",
        Level.STATES,
        To.PEERS,
        "the state with the fewest goals left, where the plan ends",
        "Trace.last Order.last LastState.public,tokens",
        "under `--best-effort`",
        lambda job: job.options.best_effort,
    ),
    SHORTENING := Clause(
        "shortening",
        Level.STATES,
        To.PEERS,
        "the public facts along the plan with some steps left out, how many of its steps then cannot run, and whether "
        "its goals hold in the end at no higher cost",
        "Envelope.replay Replay.plan,stage,adopt,promising,public,valid,kept,dropped Order.kept Numbers.values",
        "in the default search where owners keep their models, and under `--optimize` and `--objective makespan`",
        _shortens_together,
    ),
    RULES := Clause(
        "rules",
        Level.STATES,
        To.PEERS,
        "in the pool: that it needs this search, if only for something private; the timed literals of public facts and "
        "fluents; the constraints and preferences that name only public things, with their names, weights and "
        "constants; the public facts and fluents in its other ones; which public facts with timed literals it can "
        "change, reads inside a formula or has in a goal; whether its steps can improve the metric; and, if it is not "
        "timed, whether it has a `within`",
        "",
        _IN_TIMELINES,
        _has_timeline,
    ),
    TIMELINES := Clause(
        "timelines",
        Level.STATES,
        To.PEERS,
        "with each state, the last one that each other agent sent on the way to it; and as sums over the team, which "
        "show what it adds, the open steps and unmet private constraints, and the unmet private preferences. It also "
        "sends a state after a step that lowers one of those or the cost, after taking steps of the best plan again, "
        "and where the plan ends. In all other clauses, the start and the end of a step may count as two steps; a step "
        "that changes what a constraint or preference names reads the rest of that; and an atom in a goal, constraint "
        "or preference adds a goal that is met once its last timed literal has passed",
        "Envelope.timelines Timelines.lane,attempt,timelines,run Timeline.public,tokens,handles,owed,unseen,penalty "
        "Trace.timeline Order.lane,timeline",
        _IN_TIMELINES,
        _has_timeline,
    ),
    CLOCK := Clause(
        "clock",
        Level.STATES,
        To.PEERS,
        "with each state, when the steps so far end, the last time at which one uses a public fact, and whether one of "
        "its open steps needs a public fact to stay. So peers see the plan's duration, and often how long a step "
        "takes, how many came in a row, and until when one waited for a private timed literal. Such a literal counts "
        "as a step, so its time shows if a constraint or preference names its atom beside a public one. Where `within` "
        "counts steps, they see their number",
        "Timeline.end,latest,keepers",
        _IN_TIMELINES,
        _has_timeline,
    ),
    EXECUTION := Clause(
        "execution",
        Level.STATES,
        To.PEERS,
        "what each of its steps will change in public; when each such step is due, and when each step is done; that "
        "it is taken out, and then its public goals that are formulas; the public facts, values, objects and goals "
        "that its owner reports; by its own clock, when it took each such report, or the end of a "
        "step that changes something public; what a step has done to a public fact or value that was reported while "
        "it ran; and the public functions that its actions change, where the pool does not show that. Every planning "
        "discloses what a job does, for the state of that moment. An agent that joins later is told the public state "
        "that all this has led to. Agents act in turn",
        "Letter.sequence,version,nested,standing,forecast,notice,functions,briefing Nested.stage,envelope "
        "Briefing.beliefs,revision,next_position,share,pending,cleared,has_functions,time,rolls,is_rolling,now,seats "
        "Briefing.changed Beliefs.items,goals,objects,given,fluents,functions Announced.position,actor,effect "
        "Item.atom,holds,value,written,writer,is_doubted,ended,reported "
        "Goal.text,is_shared,is_clients,decided,terms,ended Notice.revision,is_due,is_clear,is_done,ended "
        "Functions.stage,names Standing.revision,done,under_way,cleared,news,leaving,ended,paused "
        "News.facts,goals,withdraw,objects,before,time Forecast.stage,effects Effect.adds,deletes,values,borrows",
        "under `--execute`",
        _executes,
    ),
    READS := Clause(
        "reads",
        Level.REACHABILITY,
        To.PEERS,
        "the public facts that its actions read, as one set, so that it gets only the states that concern it",
        "Offer.reads Layout.packed_reads",
        "in the default search and `mafsb`",
        lambda job: _searches_states(job) or job.options.search == "mafsb",
    ),
    ADDS := Clause(
        "adds",
        Level.REACHABILITY,
        To.PEERS,
        "the public facts that its actions add, as one set",
        "Offer.adds Layout.packed_adds",
        "under `mafsb`",
        lambda job: job.options.search == "mafsb",
    ),
    CHECKS := Clause(
        "checks",
        Level.REACHABILITY,
        To.PEERS,
        "for states that an agent asks about, the public facts that each can reach from them, also when given public "
        "goals may not be undone, and whether its private goals are in reach",
        "Envelope.question,answer Question.lane,tokens,news,kept Answer.lane,news,goals_reached",
        "in the default search",
        _searches_states,
    ),
    JOINT_PLANS := Clause(
        "joint plans",
        Level.REACHABILITY,
        To.PEERS,
        "for such states, which public facts it needs in order to supply others, and in how many steps. The sum of "
        "those steps travels on as the state's hint",
        "Question.plans,backward Answer.steps Batch.hints",
        "in the default search",
        _searches_states,
    ),
    ERRANDS := Clause(
        "errands",
        Level.REACHABILITY,
        To.PEERS,
        "the same for the one state that goes round: the public facts that it can reach from it, "
        "and those that it needs",
        "Envelope.scout,supply Scout.lane,begins,facts,backward,own_goals Supply.lane,facts",
        "in the default search",
        _searches_states,
    ),
    STAMPS := Clause(
        "stamps",
        Level.REACHABILITY,
        To.PEERS,
        "with each state, when each public fact was last read, changed and added to; and for its open steps, the "
        "public facts that must stay, and by when their ends change which. So peers see which public facts each of its "
        "steps uses, and when",
        "Timeline.stamps,holds",
        f"{_IN_TIMELINES} of a timed task",
        _fixes_times,
    ),
    SCHEDULE := Clause(
        "schedule",
        Level.REACHABILITY,
        To.PEERS,
        "to agent 0, the public facts that each of its steps in the plan reads and writes; to all, who waits for whom",
        "Envelope.footprints,timetable Footprints.plan,reads,writes Timetable.plan,starts,waits Numbers.values",
        "where owners keep their models",
        _schedules_together,
    ),
    WAITS := Clause(
        "waits",
        Level.REACHABILITY,
        To.PEERS,
        "who waits for whom, by when it begins a step and when it lets a peer begin one",
        "Notice.is_due,is_clear",
        "under `--execute`",
        _executes,
    ),
    DISTANCES := Clause(
        "distances",
        Level.PLANS,
        To.PEERS,
        "what it would cost it to supply each public fact, with deletes ignored, and which public facts it needs false",
        "Scout.distances,false_facts Supply.distances,false_facts",
        "in the default search",
        _searches_states,
    ),
    PATH_COSTS := Clause(
        "path costs",
        Level.PLANS,
        To.PEERS,
        "all that the clause `costs` does, and so its private prices",
        "Batch.costs Replay.saved Timeline.cost",
        "in the default search",
        _by_default,
    ),
    DRAFTS := Clause(
        "drafts",
        Level.PLANS,
        To.PEERS,
        "which public facts matter to which goal; for each step that it tries in a partial plan, the public facts "
        "that it needs and changes, and whether it changes its private state; and how many private steps lead up to "
        "each",
        "Envelope.fitting,fair Fitting.lane,turns Fit.matters,has_goals,insertions,sides,fits,is_busy "
        "Fair.lane,plan,actors,sides,lengths,copied",
        "in the default search",
        _searches_states,
    ),
    ROTAS := Clause(
        "rotas",
        Level.PLANS,
        To.PEERS,
        "the same for its public steps in each plan, with the cost of each and of the way there; which of them belong "
        "together; which of anyone's it could take; and what each swap that it offers would cost it. Where parts of it "
        "share nothing private, as an owner's robots may, it tells all that for each part",
        "Envelope.chains,rota Chains.lane,plan,chains,holders Fair.units Chain.positions,sides,bundles,gaps,spans,tail "
        "Rota.lane,plan,lengths,items,gaps,spans,tails,able,swaps,slack,best,cycle,turn,unseen,vain_cycles,has_changed "
        "Rota.to,by Swap.gives,takes,dearer",
        "in the default search, under `--optimize` and `--objective makespan`",
        _improves_plans,
    ),
    TIMES := Clause(
        "times",
        Level.PLANS,
        To.PEERS,
        "what the clause `schedule` does, with the cost and duration of each step and which of its own steps it must "
        "follow; so when each begins, and which may overlap",
        "Envelope.footprints,timetable Footprints.plan,reads,writes,after,costs,spans "
        "Timetable.plan,starts,waits,after,begins,duration,saving,is_no_better Numbers.values",
        "where owners keep their models, and under `--optimize` and `--objective makespan`",
        _times_together,
    ),
    OVERLAPS := Clause(
        "overlaps",
        Level.TRADES,
        To.PEERS,
        "which of its own steps may overlap, as they then do",
        "Notice.is_done",
        "under `--execute`",
        _executes,
    ),
    COSTS := Clause(
        "costs",
        Level.COSTS,
        To.PEERS,
        "each state's cost so far, and what each shorter plan would save. Peers can work out private prices from "
        "these, durations where the metric counts time, and the weights of private preferences",
        "Batch.costs Replay.saved Timeline.cost",
        "under `--optimize`, `--width` and the published searches",
        lambda job: job.options.needs_costs,
    ),
    COUNTERS := Clause(
        "counters",
        Level.STATES,
        To.COORDINATOR,
        "counts of its expansions, novel states, dead ends, messages, goals left, stored states, private states sent, "
        "private goals, and public facts and goals pooled; the memory that its search holds; whether it has work; "
        "whether anybody has durative actions; and whether one of its numbers has overflowed",
        f"{_LINK} Envelope.report,nudge Report.counters,lanes,memory,share,disclosed,is_timed,has_overflowed "
        "Lane.idle,asleep,open_states,sent,received,complete,goals_left,checks,dead_ends,after_stalls,restarts,share,"
        "gains,novel,opens,given_up,is_solo,improves,mends "
        "Counters.expanded,generated,open_states,stored_states,goals_left,novelty,messages_to,bytes_to,public_facts,"
        "public_goals,private_goals,tokens,reachability_answers",
    ),
    OUTCOME := Clause(
        "outcome",
        Level.STATES,
        To.COORDINATOR,
        "that it holds a goal state, or why it cannot go on, from a fixed list; who acts at each position and who "
        "waits for whom; and its own cost under a mask, so that only the total shows. Everyone may learn that total",
        "Envelope.found,done,fault Found.epoch,lane Fault.reason,culprit,version,report "
        "Traced.plan,report,order,timetable,"
        "masked_cost Order.actors Timetable.plan,starts,waits Numbers.values",
    ),
    SHORTFALL := Clause(
        "shortfall",
        Level.STATES,
        To.COORDINATOR,
        "the fewest goals left in a state that it holds; whether the plan leaves out a goal that it knows of; and "
        "whether the plan comes from the old one",
        "Report.nearest Traced.is_partial,is_mended",
        "under `--best-effort`, and in a repair",
        lambda job: job.options.best_effort or job.repairs,
    ),
    TIMELINE_OUTCOME := Clause(
        "attempts",
        Level.STATES,
        To.COORDINATOR,
        "whether it knows of a preference, a gain or a `within`; after a restart, whether it takes any action as a "
        "start and an end; whether it holds a better plan; and how long each plan takes. Its cost under the mask "
        "includes the weights of its violated preferences",
        "Report.has_timeline,has_options,has_splits Lane.has_plan Timetable.duration",
        _IN_TIMELINES,
        _has_timeline,
    ),
    HEADWAY := Clause(
        "headway",
        Level.STATES,
        To.COORDINATOR,
        "how many of its steps are done, failed and left, and the positions of those under way; whether it needs more "
        "steps or others, has unmet goals, or is taken out; and of a client's change, which items fit its public "
        "names, which goals are not reached and, only if it allows `plans`, which values would put one of its costs "
        "or durations out of range. One that allows `trades` also tells whether its model suits a rolling plan, "
        "prefers or needs one, and is a fleet",
        "Letter.sequence,version,nested,reply,fault Nested.stage,envelope "
        "Reply.need,stored,headway,vetted,paused,closed,rolls Vetted.unknown Paused.refused "
        "Rolls.prefers,must,has_fleet Stored.stage,is_void,steps,is_partial,leaves,has_news "
        "Closed.wants_revision,is_partial,left_out "
        "Headway.revision,done,failed,under_way,left,wants_revision,owes,wants_more",
        "under `--execute`",
        _executes,
    ),
    DURATION := Clause(
        "duration",
        Level.PLANS,
        To.COORDINATOR,
        "how long each plan takes, what its steps' durations add up to, and which of an agent's steps may overlap",
        "Timetable.after,duration,saving,is_no_better",
        "as for the clause `times`",
        _times_together,
    ),
    SERVICE := Clause(
        "service",
        Level.STATES,
        To.COORDINATOR,
        "as a service, its name, address and version, the clients that it allows, the jobs whose end it has missed, "
        "when it has read its model, that it is ready to join a job, and why it leaves or cannot join one, in words "
        "that name nothing private",
        "FromAgent.attempt,registration,envelope,departure,draining,prepared,piece,readiness Piece.data,is_last "
        "Readiness.job,refusal "
        "Departure.status,reason,lacks_plan "
        "Registration.instance,label,host,port,owner,allowed_clients,unsettled_jobs,version",
    ),
    PARTS := Clause(
        "parts",
        Level.STATES,
        To.COORDINATOR,
        "its own steps and errors, for whoever gave it its factor, and sealed for them if the factor was",
        "FromAgent.part PlanPart.plan,data Departure.note",
        "in a pool",
        lambda job: job.whole_task_held,
    ),
)
