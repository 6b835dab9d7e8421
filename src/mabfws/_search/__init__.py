"""The search kernel and the table of strategies that configure it."""
