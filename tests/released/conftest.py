# The stored files are checked by the tests here, and some of them are false on purpose.
collect_ignore = ["data"]
