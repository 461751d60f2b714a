"""From a manuscript's formulas to its definitions, hypotheses and claims."""
