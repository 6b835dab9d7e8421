"""The clauses of the disclosure policy for a job whose factors are read as routing. It shares those of trades."""

from mabfws._privacy.clauses import CLAUSES, GREETING, PARTS, SERVICE, Clause, Level, To
from mabfws._privacy.trading_clauses import BUNDLES, JUDGING, LEGS, TABLES, TRADING_CLAUSES, TRUE_PRICES

ROUTING_CLAUSES = (
    GREETING,
    ROUTABLE := Clause(
        "routable",
        Level.STATES,
        To.PEERS,
        "that its factor can be read as routing; whether its owner allows `plans`; and whether it has many goals, and "
        "locks, windows or machines",
        "Envelope.terms Terms.has_factor,prefers_routing,allows_plans,seed,common_seed",
        "where its owner allows `trades`",
    ),
    SURVEY := Clause(
        "survey",
        Level.TRADES,
        To.PEERS,
        "its public goals and locks; the public facts that it knows to hold, if peers know others; a digest of its "
        "public timed literals and preferences; the weight of time in its metric; the public predicates and functions "
        "that it changes, and those that it only reads; and which public stage of an order it can turn into which",
        "Envelope.survey Survey.round,facts_digest,rules_digest,is_timed,time_weight,facts,goals,locks,changes,"
        "constants,sources,targets,serves,has_only_machines,has_windows",
    ),
    BUNDLES,
    TABLES,
    HOLDS := Clause(
        "holds",
        Level.TRADES,
        To.PEERS,
        "for each plan that is tried: when it holds each public lock, and when it may next want one; when it hands an "
        "order over, and by when it wants one that it takes over; whether its routes can be driven; and, if the "
        "objective counts time, when its last step ends. So peers can tell how long its vehicles take between those "
        "places. In a task without durations, a time is a count of loadings and unloadings",
        "Envelope.holds Holds.leg,round,locks,begins,ends,handed,handed_at,wanted,wanted_by "
        "Holds.next,is_done,end,has_failed,put_down,picked_up",
        "where there are public locks or hand-overs, or the objective counts time",
    ),
    STEPS := Clause(
        "steps",
        Level.TRADES,
        To.PEERS,
        "of each plan that is given out: how many steps it has, which of them hold a lock or hand over, when the last "
        "ends, and which public preferences they fulfil. Where every step costs 1, that count is its cost",
        "Envelope.steps Steps.plan,count,places,begins,uses,end,fulfilled",
    ),
    MACHINES := Clause(
        "machines",
        Level.PLANS,
        To.PEERS,
        "how many machines it has, which requests each can serve, and how long each takes; and the best orders that "
        "it finds for everyone's machines",
        "Envelope.machines,sequence_found Machines.machines Machine.requests,durations,sequence Sequence.leg,orders "
        "Numbers.values",
        "where all vehicles are machines, and only the makespan counts",
        lambda job: job.has_only_machines,
    ),
    TRUE_PRICES,
    LEGS,
    JUDGING,
    ROUTED := Clause(
        "routed",
        Level.STATES,
        To.COORDINATOR,
        "who acts at each position of a plan, who waits for whom, and how long it takes; and its own cost and flow "
        "under a mask, so that only the totals show. Where owners keep their models and one allows less than `plans`, "
        "only the last plan is given out",
        "LegEnd.has_factor,tells_totals,is_coupled Routed.masked_cost,masked_flow,order,timetable Order.actors "
        "Timetable.plan,starts,waits,duration Numbers.values",
    ),
    SERVICE,
    PARTS,
)

EVERY_CLAUSE = (
    *dict.fromkeys(each for each in (*CLAUSES, *TRADING_CLAUSES, *ROUTING_CLAUSES) if each not in (SERVICE, PARTS)),
    SERVICE,
    PARTS,
)
"""In the order in which a result lists them. A job may begin with routing, and go on with a search."""
