"""How the names of fleets' files end."""

SHEETS = (".csv", ".tsv")
MODELS = (".json", *SHEETS)
WORKBOOKS = (".xlsx", ".xls", ".ods", ".numbers")  # known only to be refused by name
