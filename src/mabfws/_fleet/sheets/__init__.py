"""Fleet models in CSV, as spreadsheets save them and people type them."""
