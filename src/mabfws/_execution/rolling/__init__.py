"""A plan that is kept as routes, takes orders all day, and gives each vehicle its next step when that may begin."""
