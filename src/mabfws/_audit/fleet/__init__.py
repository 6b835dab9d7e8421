"""How tightly curious parties to blind trades can bracket an owner's prices.

They are granted more than they are told: for each swap, how the owner's travel and its vehicles in use would change;
the proportions among its vehicles' prices; and the size of its blur. So all that is unknown of a kind of price is one
number. It is counted in multiples of the truth, which makes the truth 1. No inference uses that.
"""
