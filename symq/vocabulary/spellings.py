"""The one table of Greek letters, and of the other ways in which people spell the names of the vocabulary."""

import unicodedata


def letter_name(character: str) -> str:
    """The name of a letter: Greek is spelt out, and a mathematical font is ignored.

    >>> letter_name("µ"), letter_name("λ"), letter_name("𝐿")
    ('mu', 'lambda', 'L')
    """
    plain = unicodedata.normalize("NFKC", character)
    words = unicodedata.name(plain[0], "").split()
    if words[:1] != ["GREEK"]:
        return plain
    name = words[-1].lower().replace("lamda", "lambda")
    return name.capitalize() if "CAPITAL" in words else name


# Each Greek letter that LaTeX has a command for, and the command's name. The first is the micro sign, typed for mu.
GREEK_LETTERS = {letter: letter_name(letter) for letter in "µαβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"}
GREEK_NAMES = frozenset(GREEK_LETTERS.values())

# The parameters that textbooks write as a Greek letter. Python reserves the word lambda, so symq's name for it is lam.
PARAMETER_SPELLINGS = {"lambda": "lam", "λ": "lam", "μ": "mu", "ρ": "rho", "θ": "theta"}
