"""The search for a closed form of a system of ODEs. Nothing here is trusted.

It ends in the text of a claim file, which the checker then decides. `search.py` lists the stages.
"""
