"""The page for a job whose models are fleets. It shows what the result holds, which is what its party may know."""
