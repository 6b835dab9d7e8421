"""`mabfws simulate`: a job that is carried out by simulated executors."""
