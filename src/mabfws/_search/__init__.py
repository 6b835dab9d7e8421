"""The compiled searches, and the table of strategies that configure them."""
