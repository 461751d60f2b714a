"""A second reader of claim files, which shares nothing with the product's grammar.

A formula becomes nested tuples, such as ("+", ("name", "p", ()), ("number", "1")).
"""

import re

_TOKEN = re.compile(r"\d+(?:\.\d+)?|[A-Za-z]\w*|\.\.|:=|<=|>=|\S")
RELATIONS = ("=", "<", "<=", ">", ">=", ":=")
OVER_RANGES = ("sum", "prod", "matrix", "det")


class Reader:
    def __init__(self, text):
        self.tokens = [*_TOKEN.findall(text), ""][::-1]

    def take(self, *wanted):
        return self.tokens.pop() if self.tokens[-1] in wanted else None

    def expect(self, wanted):
        assert self.tokens.pop() == wanted, (wanted, self.tokens)

    def several(self, read):
        found = [read()]
        while self.take(","):
            found.append(read())
        return tuple(found)

    def statement(self):
        """The sides, the signs between them, and the ranges after `for`."""
        sides, signs = [self.sum()], []
        while sign := self.take(*RELATIONS):
            signs.append(sign)
            sides.append(self.sum())
        ranges = self.several(self.range) if self.take("for") else ()
        self.expect("")
        return sides, signs, ranges

    def sum(self):
        tree = self.product()
        while sign := self.take("+", "-"):
            tree = (sign, tree, self.product())
        return tree

    def product(self):
        tree = self.signed()
        while sign := self.take("*", "/"):
            tree = (sign, tree, self.signed())
        return tree

    def signed(self):
        if self.take("-"):
            return ("*", ("number", "-1"), self.signed())
        base = self.atom()
        return ("^", base, self.signed()) if self.take("^") else base

    def bracketed(self, read, closing):
        found = self.several(read)
        self.expect(closing)
        return found

    def row(self):
        self.expect("[")
        return self.bracketed(self.sum, "]")

    def atom(self):
        word = self.tokens.pop()
        if word == "(":
            return self.bracketed(self.sum, ")")[0]
        if word == "[":
            return ("rows", self.bracketed(self.row, "]"))
        if word[0].isdigit():
            return ("number", word)
        if not self.take("("):
            return ("name", word, self.bracketed(self.sum, "]") if self.take("[") else ())
        first = self.sum()
        if not self.take(","):
            self.expect(")")
            return ("call", word, (first,))
        if word in OVER_RANGES:
            return ("over", word, first, self.bracketed(self.range, ")"))
        return ("call", word, (first, *self.bracketed(self.sum, ")")))

    def interval(self):
        low = self.sum()
        self.expect("..")
        return low, self.sum()

    def range(self):
        index = self.tokens.pop()
        if self.take("="):
            return ("interval", index, *self.interval(), self.take("except") and self.sum())
        indices = (index, self.tokens.pop()) if self.take("<") else (index,)
        self.expect("in")
        if not self.take("subsets"):
            return ("members", indices, self.tokens.pop())
        self.expect("(")
        ends = self.interval()
        self.expect(",")
        return ("subsets", index, *ends, self.bracketed(self.sum, ")")[0])
