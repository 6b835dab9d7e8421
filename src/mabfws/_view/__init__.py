"""`mabfws view`: a live page of a job that is being carried out."""
