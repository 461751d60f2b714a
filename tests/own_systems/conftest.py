# The tests here read these files themselves, each beside a broken twin.
collect_ignore = ["data"]
