"""The clauses of the disclosure policy for a job whose models are fleets. Of those for a search, it has only three."""

from mabfws._privacy.clauses import GREETING, PARTS, SERVICE, Clause, Level, To

FEWEST_FOR_TOTAL = 3  # owners with routes

TRADING_CLAUSES = (
    GREETING,
    TERMS := Clause(
        "terms",
        Level.STATES,
        To.PEERS,
        "the level that its owner allows, whether it pools any order, and whether it has an earlier attempt's plan; "
        "of each plan, whether it has a route in it",
        "Envelope.terms,holdings Terms.allows_trades,allows_plans,pools,seed,common_seed,resumes "
        "Holdings.plan,has_routes",
    ),
    LISTING := Clause(
        "listing",
        Level.TRADES,
        To.PEERS,
        "its owner's name; the kind and id of its common orders, with digests from which a peer can confirm a guess "
        "at the rest; its offered orders whole, but for descriptions and penalties, and so the depot where such a job "
        "is loaded or unloaded",
        "Envelope.listing Listing.name,common,offered Common.is_job,id,terms,locations Name.number,text "
        "Offered.is_job,id,calls,skills,priority Call.kind,id,longitude,latitude,windows,setup,service,change",
    ),
    BUNDLES := Clause(
        "bundles",
        Level.TRADES,
        To.PEERS,
        "to its partner of the moment: sorted bundles of pooled orders that lie together on a route, about how many "
        "routes it has, and pooled orders for which it has no room. From the judge both learn which swap of two "
        "bundles has the lowest sum of blurred prices",
        "Envelope.menus,winners Menus.round,menus,waiting Menu.sizes,orders Winners.round,places",
    ),
    TABLES := Clause(
        "tables",
        Level.TRADES,
        To.PEERS,
        "to a judge, its blurred prices under a mask, shuffled, scaled and shifted by a secret of the two partners. "
        "The judge learns the ratios between differences of their sums, and about how many swaps are infeasible",
        "Envelope.tables Tables.round,partner,blinded",
    ),
    HOLDINGS := Clause(
        "holdings",
        Level.TRADES,
        To.PEERS,
        "of each plan, the pooled orders that it serves; and for one that nobody serves, whether it lacks the skill, "
        "the capacity, the time or only the room",
        "Envelope.reasons Holdings.served,waiting Reasons.plan,reasons",
    ),
    LEGS := Clause(
        "legs",
        Level.STATES,
        To.COORDINATOR,
        "counts of its moves, trades and bytes, of all pooled orders, and of those for which it has no room; why "
        "it cannot go on, from a fixed list; and masked terms of sums over all agents, which show how much is left out "
        "or cannot be driven, and whether the blurred objective is lower than the best plan's, but not by how much. Of "
        "fleet models, they also show the priorities left out and how many stops could never be served, and each tells "
        "whether a plan leaves out an order of its own. Everyone learns which plans are better, and whether the orders "
        "of a dissolved route found room",
        "Envelope.sequence,version,report,leg_end,routed,fault Report.counters,share,disclosed "
        "Counters.expanded,generated,goals_left,messages_to,bytes_to Fault.reason,culprit,version "
        "LegEnd.leg,blinded_change,masked_priority,masked_tasks,pooled "
        "Routed.plan,is_partial,share,disclosed,masked_hopeless",
    ),
    JUDGING := Clause(
        "judging",
        Level.TRADES,
        To.COORDINATOR,
        "with two owners, what the clause `tables` tells a judge",
        "Envelope.tables Tables.round,partner,blinded",
    ),
    TOTAL := Clause(
        "total",
        Level.STATES,
        To.COORDINATOR,
        "its true cost under a mask, so that only the total shows. Where owners keep their models and one allows less "
        "than `plans`, that is only of the last plan, only if three or more have routes in it, and no owner is told",
        "Routed.masked_cost",
    ),
    TRUE_PRICES := Clause(
        "true prices",
        Level.PLANS,
        To.PEERS,
        "what `bundles` and `tables` do, without blurring its prices, which a partner can then work out from the swaps "
        "that win; and the total of every plan that is given out",
        "",
    ),
    SETTLEMENT := Clause(
        "settlement",
        Level.SETTLEMENT,
        To.COORDINATOR,
        "once, its true cost alone less its cost now, and whether it has traded. From its payment each owner that has "
        "can work out the whole saving, and so with two owners the other's difference",
        "Envelope.gain Gain.gain,has_traded",
        "under `--settle`",
        lambda job: job.options.settle,
    ),
    SERVICE,
    PARTS,
)
