"""Proofread a manuscript that has no comments.

Nothing here is trusted. This package guesses the comments that an author would write, and the
checker decides each display under them. docs/proofreading.md describes it.

    passages.py    the displays and inline formulas, with the words around them
    wording.py     what those words say: "hence", or "let"
    facts.py       what each formula could give to later ones
    premises.py    which of these a display may rest on
    plans.py       which of its own formulas are then claims
    drafts.py      the comments for one such plan; declarations.py guesses the kinds of its names
    sifting.py     what the referee says of each draft
    guessing.py    picks the drafts that are worth a proof, display by display
    findings.py    has the checker decide the best drafts
    summary.py, page.py, annotation.py    what the author sees
"""
