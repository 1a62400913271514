"""From Typst's maths to LaTeX, line for line.

In Typst a slash makes a fraction of the two terms next to it, and takes away their round brackets: `1/2 x` is x/2.
A name and the bracket right after it are one term, so `1/mu(1 - rho)` has all of that below the bar.
"""

import re
from collections.abc import Mapping

_TOKEN = re.compile(
    r'(?P<space>(?:\s|//[^\n]*|/\*.*?\*/)*)(?P<text>"[^"]*"|\d+(?:\.\d+)?|#[^\W\d][\w.]*|[^\W\d_]{2,}(?:\.[a-z]+)*'
    r"|<==>|==>|<=>|[-=]>|[<>!:]=|\.\.\.|\\\S|.|\Z)",
    re.DOTALL,
)
_SYMBOLS = {
    "dot": r"\cdot", "ast": "*", "div": "/", "plus": "+", "minus": "-", "eq": "=", "eq.not": r"\ne", "!=": r"\ne",
    "lt.eq": r"\le", "gt.eq": r"\ge", "<=": r"\le", ">=": r"\ge", "eq.def": ":=", "colon.eq": ":=", "percent": r"\%",
    "oo": r"\infty", "infinity": r"\infty", "product": r"\prod", "integral": r"\int", "dif": r"\,d",
    "arrow": r"\to", "->": r"\to", "=>": r"\implies", "==>": r"\implies", "<=>": r"\iff", "<==>": r"\iff", "%": r"\%",
    "arrow.r.double": r"\implies", "arrow.double": r"\implies", "tilde": r"\sim", "~": r"\sim", "prop": r"\propto",
    "plus.minus": r"\pm", "wide": r"\qquad", "space": r"\,", "thin": r"\,", "med": r"\,", "thick": r"\,",
    "EE": r"\mathbb{E}", "PP": r"\mathbb{P}", "NN": r"\mathbb{N}", "RR": r"\mathbb{R}", "ZZ": r"\mathbb{Z}",
    "\\": r"\\", "{": r"\{", "}": r"\}", r"\/": "/", r"\,": ",", "diff": r"\partial",
}  # fmt: skip
# What each function makes of its arguments, #1 and #2.
_FUNCTIONS = {
    "frac": r"\frac{#1}{#2}", "binom": r"\binom{#1}{#2}", "sqrt": r"\sqrt{#1}", "root": "(#2)^{1/(#1)}", "abs": "|#1|",
    "floor": r"\lfloor #1 \rfloor", "ceil": r"\lceil #1 \rceil", "overline": r"\overline{#1}", "macron": r"\bar{#1}",
    "hat": r"\hat{#1}", "tilde": r"\tilde{#1}", "bb": r"\mathbb{#1}", "cal": r"\mathcal{#1}", "underbrace": "{#1}",
    "overbrace": "{#1}",
}  # fmt: skip
_FUNCTIONS |= dict.fromkeys(("lr", "upright", "bold", "italic", "display", "inline", "op", "limits", "text"), "#1")
_CLOSERS = (")", "]", "}")


def latex_of_typst(maths: str, defined: Mapping[str, str]) -> str:
    r"""The LaTeX for some maths. `defined` gives the LaTeX for the author's own names.

    >>> latex_of_typst("L_q = rho^2 / (1 - rho)", {})
    'L_{q} = \\frac{\\rho^{2} }{1 - \\rho}'
    """
    converter = _TypstConverter(maths, defined)
    latex = converter.sequence(until=())
    # A command tells symq's parser that this is LaTeX, in which a new line does not end a formula.
    return latex if "\n" not in latex.strip() or "\\" in latex else latex.rstrip() + r"\,"


class _TypstConverter:
    """A parser by recursive descent. Each method gives the LaTeX for what it has read, with the same newlines."""

    def __init__(self, maths: str, defined: Mapping[str, str]) -> None:
        self.tokens = list(_TOKEN.finditer(maths))
        self.index = 0
        self.defined = defined

    def _next(self) -> str:
        return self.tokens[self.index]["text"]

    def _is_next_glued(self) -> bool:
        """Whether the next token follows the last with no space between them."""
        return not self.tokens[self.index]["space"]

    def _space(self) -> str:
        """The space before the next token."""
        space = self.tokens[self.index]["space"]
        return "\n" * space.count("\n") or (" " if space else "")

    def _take(self) -> str:
        """Read the next token, and return its text. At the end that is empty, however often it is taken."""
        text = self._next()
        self.index += 1 if text else 0
        return text

    def sequence(self, until: tuple[str, ...]) -> str:
        """The LaTeX for the terms up to one of the tokens in `until`, which is left unread."""
        latex = ""
        while self._next() and self._next() not in until:
            space, term = self._space(), self._fraction()
            needs_space = term[:1].isalpha() and re.search(r"\\[A-Za-z]+$", latex[-30:])
            if needs_space and not space:  # or the term would run into the name of a command
                space = " "
            latex += space + term
        return latex + self._space()

    def _fraction(self) -> str:
        """Read a term and any `/ term` after it, and return the LaTeX. A fraction's parts lose their round brackets."""
        latex, bare = self._scripted()
        while self._next() == "/":
            before = self._space()
            self._take()
            after = self._space().strip(" ")
            latex = bare = rf"\frac{{{bare}{before}}}{{{after}{self._scripted()[1]}}}"
        return latex

    def _scripted(self) -> tuple[str, str]:
        """A term with its scripts, primes, factorial and arguments; and the same without brackets that enclose it."""
        is_name = self._next()[:1].isalpha() or self._next().startswith('"')
        latex, bare = self._atom()
        while True:
            if self._next() in ("_", "^"):
                latex += self._space().strip(" ") + self._take() + "{" + self._space().strip(" ") + self._script() + "}"
            elif self._is_next_glued() and self._next() in ("!", "'"):
                latex += self._take()
            elif self._is_next_glued() and is_name and self._next() in ("(", "["):
                latex += self._atom()[0]
            else:
                return latex, bare
            bare = latex

    def _script(self) -> str:
        """Read what follows a `_` or a `^`, with any minus sign, and return its LaTeX without outer brackets."""
        sign = self._take() if self._next() == "-" else ""
        script = sign + self._atom()[1]
        if self._next() == self.tokens[self.index - 2]["text"] and self._next() in ("_", "^"):  # as in P_n_"max"
            script += self._take() + "{" + self._script() + "}"
        return script

    def _atom(self) -> tuple[str, str]:
        """One token, bracket or call; and the same without round brackets that enclose it."""
        text = self._take()
        if text in ("(", "[", "{"):
            inside = self.sequence(until=_CLOSERS)
            closer = self._take()
            whole = _SYMBOLS.get(text, text) + inside + _SYMBOLS.get(closer, closer)
            return whole, inside if (text, closer) == ("(", ")") else whole
        if (text in _FUNCTIONS or text == "cases") and self._next() == "(" and self._is_next_glued():
            latex = self._call(text)
        else:
            latex = self._symbol(text)
        return latex, latex

    def _call(self, name: str) -> str:
        """Read the bracketed arguments of the Typst function `name`, and return LaTeX with as many newlines."""
        arguments = []
        while self._take() in ("(", ","):
            arguments.append(self.sequence(until=(",", ")")))
        if name == "cases":
            return r"\begin{cases}" + r" \\ ".join(arguments) + r"\end{cases}"
        given = {f"#{number}": argument for number, argument in enumerate(arguments, 1)}
        latex = re.sub("#[12]", lambda parameter: given.get(parameter[0], ""), _FUNCTIONS[name])
        return latex + "\n" * ("".join(arguments).count("\n") - latex.count("\n"))

    def _symbol(self, text: str) -> str:
        """The LaTeX for a single token: quoted words, one of the author's names, a symbol, or itself.

        Any other name of several letters, such as `rho`, becomes the command with that name.
        """
        if text.startswith('"'):
            words = re.sub(r"[\\{}$]", "", text.strip('"'))
            return rf"\text{{{words}}}"
        if (len(text) > 1 and text.removeprefix("#") in self.defined) and text not in _SYMBOLS:
            return "{" + self.defined[text.removeprefix("#")] + "}"
        name = text if text in _SYMBOLS or not text[:1].isalpha() else text.partition(".")[0]
        if name in _SYMBOLS:
            return _SYMBOLS[name]
        if name.startswith("#"):  # a value that only running the document would give, so it is an unknown macro
            return r"\computedValue"
        return f"\\{name}" if len(name) > 1 and name.isalpha() and name.isascii() else name
