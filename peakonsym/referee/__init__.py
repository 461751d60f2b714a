"""What a claim means, as numbers. The referee tests every claim before it is called proved.

It evaluates the syntax trees themselves, and shares no code with the binders or the provers. So a
false `proved` needs a fault in them and another one here. docs/referee.md describes it.
"""
