"""The clauses of the disclosure policy for a job whose factors are read as routing. It shares those of trades."""

from mabfws._privacy.clauses import CLAUSES, GREETING, PARTS, SERVICE, Clause, Level, To
from mabfws._privacy.rolling_clauses import ROLLING_CLAUSES
from mabfws._privacy.trading_clauses import BUNDLES, JUDGING, LEGS, TABLES, TRADING_CLAUSES, TRUE_PRICES

ROUTING_CLAUSES = (
    GREETING,
    ROUTABLE := Clause(
        "routable",
        Level.STATES,
        To.PEERS,
        "that its factor can be read as routing; whether its owner allows `plans`; whether its factor is of the size "
        "and kind for which `plans` uses routing; and random seeds. Peers that allow less are told that too",
        "Envelope.terms Terms.has_factor,prefers_routing,allows_plans,seed,common_seed",
        "where its owner allows `trades`",
    ),
    SURVEY := Clause(
        "survey",
        Level.TRADES,
        To.PEERS,
        "as its own, and not merged with others': its public goals, which goals are optional, and the public locks "
        "that it may take; the public predicates and functions that it changes, and those that it only reads; "
        "whether it has actions, durations, "
        "and timed literals or a clock, even private ones; the weight of time in its metric; digests of its public "
        "facts, timed literals and preferences, with which a peer can confirm a guess, and all those facts if any two "
        "agents' differ; which public goals it can reach alone, and from which stage; for other orders, every "
        "public stage to which it can take them, from up to three hubs, and which of those is nearest to their goals; "
        "of an order's private stages and goal, only that there are so many, and so that one is aboard; and which "
        "requests it can serve. So peers can tell where it goes, and between which orders' weights its largest payload "
        "lies",
        "Envelope.survey Survey.round,facts_digest,rules_digest,is_timed,time_weight,facts,goals,locks,changes "
        "Survey.constants,sources,targets,serves,has_only_machines,has_windows,optional_goals",
    ),
    Clause(
        "old requests",
        Level.TRADES,
        To.PEERS,
        "which pooled requests it served in the old plan and still can, and at which position it handed each over",
        "Survey.kept",
        "in a repair",
        lambda job: job.repairs,
    ),
    BUNDLES,
    TABLES,
    HOLDS := Clause(
        "holds",
        Level.TRADES,
        To.PEERS,
        "for each plan that is tried, in true times: from when to when it holds each lock that others may take; "
        "meanwhile, roughly when its next vehicle is ready to go on; when it hands each order over, and by when it "
        "wants one that it takes over, which is when it does so, or roughly the deadline less three times its way if "
        "sooner; whether its routes can be driven; and, if the objective counts time, when its last step ends. So "
        "peers can work out its times between locks and hubs, most durations on its machines, how long it recharges, "
        "until when it waits for a private window, and how many vehicles work at once. The thousandths of a time count "
        "the steps before it. Where time is free, it also tells in which order its vehicles hand orders over "
        "and take them; without durations, only that",
        "Envelope.holds Holds.leg,round,locks,begins,ends,handed,handed_at,wanted,wanted_by "
        "Holds.next,is_done,end,has_failed,events",
        "where there are public locks or hand-overs, or the objective counts time",
    ),
    STEPS := Clause(
        "steps",
        Level.TRADES,
        To.PEERS,
        "of each plan that is given out: how many steps it has; for each that takes such a lock, or hands or takes an "
        "order over, its place among them and when it begins; when the last ends; and which public preferences they "
        "fulfil. So peers get the exact duration of each hand-over. Where every step costs 1, the count is its true "
        "cost",
        "Envelope.steps Steps.plan,count,places,begins,uses,end,fulfilled",
    ),
    MACHINES := Clause(
        "machines",
        Level.PLANS,
        To.PEERS,
        "how many machines it has, which requests each can serve, exactly how long each takes, and their order in a "
        "plan; and the best orders that it finds for everyone's machines",
        "Envelope.machines,sequence_found Machines.machines Machine.requests,durations,sequence Sequence.leg,orders "
        "Numbers.values",
        "where a plan is improved, all vehicles are machines, and only the makespan counts",
        lambda job: job.has_only_machines,
    ),
    TRUE_PRICES,
    LEGS,
    JUDGING,
    ROUTED := Clause(
        "routed",
        Level.STATES,
        To.COORDINATOR,
        "whether there are shared locks or hand-overs, or optional goals while time counts; after each leg, for up to "
        "16 changes of hubs, of what is left out, or of who serves a kind of request, "
        "a masked term of a sum that shows only whether the change is feasible and gains at the blurred prices, "
        "which all then learn; who acts at each position of a plan, who waits for whom, and "
        "how long it takes; and its true cost and flow under a mask, so that only the totals show. Where owners keep "
        "their models and one allows less than `plans`, only the last plan is given out, no owner is told its total, "
        "and an agent whose steps cost anything adds to that only if three or more have steps",
        "LegEnd.has_factor,tells_totals,is_coupled,report,blinded_switches Fault.report "
        "Routed.masked_cost,masked_flow,order,timetable "
        "Order.actors Timetable.plan,starts,waits,duration Numbers.values",
    ),
    OLD_ROUTES := Clause(
        "old routes",
        Level.STATES,
        To.COORDINATOR,
        "whether it keeps any request of the old plan",
        "LegEnd.keeps_routes",
        "in a repair",
        lambda job: job.repairs,
    ),
    SERVICE,
    PARTS,
)

_ALL = *CLAUSES, *TRADING_CLAUSES, *ROUTING_CLAUSES, *ROLLING_CLAUSES
EVERY_CLAUSE = (*dict.fromkeys(each for each in _ALL if each not in (SERVICE, PARTS)), SERVICE, PARTS)
"""In the order in which a result lists them. A job may begin with routing, and go on with a search."""
