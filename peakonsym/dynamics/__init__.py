"""Numbers: initial data, certified evaluation, collisions, asymptotics and figures."""
