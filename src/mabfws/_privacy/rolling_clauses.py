"""The clauses of the disclosure policy for a job that is carried out with a rolling plan."""

from mabfws._privacy.clauses import EXECUTION, GREETING, HEADWAY, OVERLAPS, SERVICE, WAITS, Clause, Level, To
from mabfws._privacy.trading_clauses import BUNDLES, JUDGING, TABLES, TRUE_PRICES

ROLLING_CLAUSES = (
    GREETING,
    EXECUTION,
    WAITS,
    OVERLAPS,
    Clause(
        "open orders",
        Level.TRADES,
        To.PEERS,
        "at first, as its own: its public facts, goals and changing functions, a digest of its public timed literals "
        "and preferences, its offered orders whole and digests of its common ones. Then, in each revision: whether "
        "its owner allows `plans`, and random seeds; what the clause `survey` tells of stages, goals and the requests "
        "that it can serve; which of those it has, and can no longer give up; where the makespan counts, roughly how "
        "long its routes take; and the terms that its owner gives to public orders",
        "Envelope.terms,survey Terms.allows_plans,seed,common_seed "
        "Survey.round,facts,goals,optional_goals,changes,constants,rules_digest,objects,digests,sources,targets,serves "
        "Survey.kept,horizon,served,functions News.terms OrderTerms.release,deadline,priority,owners,given",
    ),
    Clause(
        "announcements",
        Level.TRADES,
        To.PEERS,
        "each step that takes a public lock or changes a public fact, as its vehicle gets there, and when that ends "
        "or is dropped; when it expects each hand-over, and whether that is its vehicle's next visit; and in each "
        "revision how many of its vehicles have a step. Positions count its other steps. So peers see the true time "
        "of each such step, and of the ways between them",
        "Notice.effect,now,is_dropped,handover Handover.stage,expected,is_next Standing.next_position,now "
        "Survey.handed_at",
    ),
    BUNDLES,
    TABLES,
    TRUE_PRICES,
    HEADWAY,
    Clause(
        "bids",
        Level.TRADES,
        To.COORDINATOR,
        "for each request that is to be placed, in a knock-out among those who can serve it: a masked term of a sum "
        "that shows only which of two agents would add less at its blurred prices. All agents learn each winner, so "
        "each of the two gets a bound on the other's price. The coordinator also learns how many requests are pooled, "
        "and why an agent cannot go on, from a fixed list",
        "Envelope.sequence,version,bids,leg_end Bids.terms LegEnd.leg,pooled Stored.share,disclosed "
        "Fault.reason,culprit,version",
    ),
    JUDGING,
    Clause(
        "statuses",
        Level.TRADES,
        To.COORDINATOR,
        "for the client's own orders: the status and terms of each, and so that it has one; when it expects to be "
        "done, in true time; why one is set aside, from a fixed list; and where a withdrawn one is put down, if that "
        "is public. Also whether it has requests to trade, is delayed, or has a goal that is no order; and, on a "
        "driven clock, how many notices it has sent and taken",
        "Reply.orders,clocked Orders.changed,gone Clocked.sent,taken Headway.may_trade,is_delayed,wants_search "
        "OrderStatus.goal,state,release,deadline,priority,expected,reason,put_down",
    ),
    SERVICE,
)
