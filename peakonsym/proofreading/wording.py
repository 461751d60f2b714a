"""What the English words before a formula say of it: that it follows, or that it is put forward."""

import re
from functools import cache

from peakonsym.proofreading.passages import Passage

_FOLLOWS = (
    r"hence|thus|therefore|so|then|since|because|consequently|whence|indeed|follows?|impl(?:y|ies)"
    r"|giv(?:es?|ing)|yield\w*|obtain\w*|gets?|finds?|have|has|becomes?|reduces?|leads?|shows?"
    r"|satisf\w+|equivalent\w*|(?:re)?written|rewrit\w+|expressed|reads?|simplif\w+|sees?|holds?"
    r"|i\.e|that is|in other words|in particular|explicitly|namely|identity|identities|conserved"
    r"|conservation|constants? of motion|first integrals?|invariants?|verif\w+|checks?|comput\w+"
    r"|calculat\w+|differentiating|substituting|arrives?|note that|observe|deduce|conclude"
    r"|first few|for (?:example|instance)|takes? the form|turns?|solutions?|solves?|solved"
)
_PUT_FORWARD = (
    r"let(?:ting)?|put(?:ting)?|set(?:ting)?|defin\w+|denot\w+|introduc\w+|consider\w*|assum\w+"
    r"|suppos\w+|where|with|here|writing|call(?:ed)?|known as|choos\w+|tak(?:e|ing)|fix|seek\w*"
    r"|ansatz|in terms of|from now on|henceforth|instead|another|similar(?:ly)?|generali[sz]\w+"
    r"|abbreviat\w+|notation|impos\w+|requir\w+|subject to|stud(?:y|ied)|replac\w+"
)
_SUPPOSED = r"if|when(?:ever)?|for|unless|case|provided|at"
_ONE_CASE = re.compile(
    r"(?i)\b(?:if|when(?:ever)?|provided|(?:the|special|particular) case)(?: that| where| of)?\W*$"
)
_CUE = re.compile(
    rf"(?i)\b(?:(?P<follows>{_FOLLOWS})|(?P<forward>{_PUT_FORWARD})|(?P<supposed>{_SUPPOSED}))\b"
)
_STRONG = re.compile(r"(?i)\b(?:let|put|set|defin\w+|denot\w+|introduc\w+|consider\w*)\b[^#,;]*$")
_WEAK = ("with", "where", "here", "in terms of", "taking", "similarly", "setting", "putting")
_NAMED = re.compile(r"(?:--|\b[A-Z]\w+\W+)\w*\W*(?:equation|system|lattice|model)\b[^#]*$")
_THEOREM = re.compile(r"(?i)th(?:eore)?m|lem|prop|cor")
_ASIDE = re.compile(r"(?i)ex(?:a|$)|rem|proof")
_SOLUTION = re.compile(r"(?i)\b(?:solutions?|solv\w+|integrat\w+|solitons?)\b")
_AFTERTHOUGHT = re.compile(r"(?i)#[\s,]*\(?(?:and\s+)?(?:where|with|here|in which)\b")


@cache
def _stance(words: str, is_display: bool) -> str:
    stance, previous = "", ""
    clause = words.rfind("#") + 1
    for cue in _CUE.finditer(words):
        kind, word = cue.lastgroup or "", cue[0].casefold()
        is_last_clause = cue.start() >= clause
        if is_display and kind == "supposed":
            continue
        # "With #, we have" speaks of the inline formula, and "the system with" of no formula.
        if is_display and word in _WEAK and not (is_last_clause and previous != "follows"):
            continue
        stance = kind
        previous = kind if is_last_clause else ""
    if _STRONG.search(words) and not re.search(
        r"(?i)\b(?:then|hence|so that|obtain)\b", words[clause:]
    ):
        return "forward"
    return stance


def stance(passage: Passage) -> str:
    """ "follows" after words such as "hence", and "forward" after such as "let" or "consider".

    An inline formula may also be "supposed", after "if" or "for". With no such word it is "".
    """
    found = _stance(passage.words, passage.is_display)
    if not found and passage.is_display and any(_THEOREM.match(n) for n, _ in passage.blocks):
        return "follows"
    return found


def is_supposed(passage: Passage) -> bool:
    """Whether a formula only says which case its sentence is about, as after "if"."""
    if passage.is_display:
        return bool(_ONE_CASE.search(passage.words.rpartition("#")[2]))
    return stance(passage) == "supposed"


def has_left(display: Passage, passage: Passage, is_hypothesis: bool) -> bool:
    """Whether an earlier formula stood in an example, a remark or a proof that has ended.

    A hypothesis also ends with a theorem.
    """
    ended = (block[0] for block in passage.blocks if block not in display.blocks)
    return any(_ASIDE.match(name) or (is_hypothesis and _THEOREM.match(name)) for name in ended)


def names_an_equation(passage: Passage) -> bool:
    """Whether the words are such as "the Korteweg--de Vries equation"."""
    return bool(_NAMED.search(passage.words[1:]))


def speaks_of_a_solution(passage: Passage) -> bool:
    return bool(_SOLUTION.search(passage.words))


def explains(later: Passage, display: Passage) -> bool:
    """Whether a formula stands in a "where" clause after a display."""
    if later.sentence == display.sentence:
        rest = later.words[max(0, len(display.words) - 3) :]
        return bool(_AFTERTHOUGHT.search(rest)) and stance(later) == "forward"
    return later.sentence == display.sentence + 1 and later.words.lstrip().startswith("Here")
