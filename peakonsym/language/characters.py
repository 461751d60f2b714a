"""Characters that people type or paste in place of the ASCII ones."""

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon phi chi psi omega"
)
GREEK = {chr(ord("α") + at): name for at, name in enumerate(_GREEK_NAMES.split())}
GREEK |= {letter.upper(): name.title() for letter, name in GREEK.items() if name != "varsigma"}
GREEK |= {"\N{MICRO SIGN}": "mu", "\N{INCREMENT}": "Delta"}

_SPACES = "\t\f\v\xa0\u1680\u202f\u205f\u3000\ufeff\u2060" + "".join(
    map(chr, range(0x2000, 0x200E))
)

# One character for one, so that columns stay where they are.
ASCII = str.maketrans(
    dict.fromkeys(_SPACES, " ")
    | dict.fromkeys("−–‐‑", "-")
    | dict.fromkeys("·⋅∙×∗", "*")
    | dict.fromkeys("∕⁄", "/")
    | {"＝": "=", "’": "'", "′": "'"}
)

SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
