"""The most that mabfws reads. Input past a limit is refused before it can take much time or memory."""

FILE_BYTES = 16 * 2**20
TASK_BYTES = 64 * 2**20
TOKENS = 2_000_000  # words and brackets in one file
TASK_TOKENS = 8_000_000
NESTING = 100  # of brackets, and of types
VARIABLES = 100  # in one action
AGENTS = 1_000
EXPANSION = 200_000  # cases of a quantified goal, or facts of a predicate that is shared in part
CASES = 5_000_000  # of quantifiers, in checking one step of a plan
COST = 1e9  # of one cost term
TIME = 1e15  # of a timed literal or a deadline: a plan cannot hold more digits
TOTAL = 1e290  # of a summand of the metric at first, or a step in a plan to check: their sum is printed as a float
DEPTH = 150  # of operations in one another, where a long sum counts by its logarithm
DERIVED = 1_000  # derived predicates
