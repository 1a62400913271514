"""The ways in which each mark of a formula is typed. Each table gives a token's kind and its one canonical text."""

from symq.vocabulary.spellings import GREEK_NAMES


def words(text: str) -> list[str]:
    """The entries of a list that is written with spaces between them."""
    return text.split()


def _each(kind: str, text: str, spellings: str) -> dict[str, tuple[str, str]]:
    return dict.fromkeys(spellings.split(), (kind, text))


FUNCTIONS = {
    **{name: name for name in ("exp", "ln", "log", "min", "max", "sqrt", "floor", "ceil", "abs", "binomial")},
    **{"Min": "min", "Max": "max", "ceiling": "ceil", "Exp": "exp", "Ln": "ln", "mín": "min", "máx": "max"},
}

MARKS = {
    **_each("ADD", "+", "+ ＋"),
    **_each("ADD", "-", "- − – ‐ ‑ －"),
    **_each("MUL", "*", r"* · × ⋅ ∗ ∙ • \cdot \times \ast \cdotp \bullet \centerdot"),
    **_each("DIV", "/", r"/ ÷ ∕ ⁄ \div \slash"),
    **_each("POW", "^", "^ ** ˆ"),
    **_each("SUB", "_", r"_ \_"),
    **_each("BANG", "!", "!"),
    **_each("PRIME", "'", r"' ′ ’ \prime"),
    **_each("PERCENT", "%", r"% \%"),
    **_each("OPEN", "(", r"( \lparen （"),
    **_each("CLOSE", ")", r") \rparen ）"),
    **_each("OPEN", "[", r"[ \lbrack"),
    **_each("CLOSE", "]", r"] \rbrack"),
    **_each("OPEN", "{", "{"),
    **_each("CLOSE", "}", "}"),
    **_each("OPEN", r"\{", r"\{ \lbrace"),
    **_each("CLOSE", r"\}", r"\} \rbrace"),
    **_each("OPEN", "⌈", r"⌈ \lceil"),
    **_each("CLOSE", "⌉", r"⌉ \rceil"),
    **_each("OPEN", "⌊", r"⌊ \lfloor"),
    **_each("CLOSE", "⌋", r"⌋ \rfloor"),
    **_each("OPEN", "⟨", r"⟨ \langle"),
    **_each("CLOSE", "⟩", r"⟩ \rangle"),
    **_each("BAR", "|", r"| \vert \lvert \rvert \mid \given"),
    **_each("REL", "=", r"= == ＝ \equiv ≡"),
    **_each("REL", ":=", r":= =: ≔ ≕ ≜ \coloneqq \triangleq \defeq \eqqcolon"),
    **_each("REL", "≈", r"≈ ≃ ≅ ~= ≒ \approx \simeq \cong \approxeq \doteq \thickapprox"),
    **_each("REL", "!=", r"≠ <> \ne \neq \not="),
    **_each("REL", "<", r"< \lt"),
    **_each("REL", ">", r"> \gt"),
    **_each("REL", "<=", r"<= ≤ ⩽ ≦ \le \leq \leqslant \leqq"),
    **_each("REL", ">=", r">= ≥ ⩾ ≧ \ge \geq \geqslant \geqq"),
    **_each("REL", "in", r"∈ \in"),
    **_each("REL", "~", r"-> → ∼ ∝ ≪ ≫ \to \rightarrow \longrightarrow \sim \propto \ll \gg \mapsto \uparrow"),
    **_each("REL", "~", r"↑ ↓ ⟶ \downarrow \nearrow \searrow \rarr"),
    **_each("TEXT", "so", r"=> ==> <=> ⇒ ⇔ ⟹ ∴ \implies \Rightarrow \Longrightarrow \iff \Leftrightarrow \therefore"),
    **_each("TEXT", "so", r"\Longleftrightarrow \leftrightarrow —"),
    **_each("TEXT", "and", r"∧ \wedge \land"),
    **_each("TEXT", "or", r"∨ \vee \lor"),
    **_each("TEXT", "for", r"∀ \forall"),
    **_each("COMMA", ",", ", ，"),
    **_each("SEMI", ";", "; ；"),
    **_each("STOP", ".", ". 。"),
    **_each("COLON", ":", r": \colon"),
    **_each("DOTS", "...", r"... … ⋯ ··· \dots \ldots \cdots \dotsb \dotsc \dotsm \hdots"),
    **_each("GAP", " ", r"\quad \qquad \hfill \dotfill \eqno"),
    **_each("AMP", "&", "&"),
    **_each("ROW", "\\\\", r"\\ \cr \newline"),
    **_each("FRAC", "frac", r"\frac \dfrac \tfrac \cfrac \nicefrac \sfrac"),
    **_each("FRAC", "binomial", r"\binom \dbinom \tbinom"),
    **_each("OVER", "frac", r"\over"),
    **_each("OVER", "binomial", r"\choose"),
    **_each("ACCENT", "bar", r"\bar \overline \widebar"),
    **_each("ACCENT", "hat", r"\hat \widehat"),
    **_each("ACCENT", "tilde", r"\tilde \widetilde"),
    **_each("ACCENT", "sqrt", r"\sqrt √"),
    **_each("BIG", "sum", r"∑ Σ \sum \Sigma"),
    **_each("BIG", "prod", r"∏ \prod"),
    **_each("BIG", "int", r"∫ \int \intop"),
    **_each("BIG", "lim", r"\lim"),
    **_each("NAME", "partial", r"∂ \partial"),
    **_each("NAME", "d", r"ⅆ \dd \diff \dif \ud"),
    **_each("NAME", "inf", r"∞ \infty \infin"),
    **_each("NUM", "1", "𝟙"),
    **_each("NAME", "l", r"ℓ \ell"),
    **_each("OPERATOR", "E", r"𝔼 \E \EE \Exp \Expect \expect \Ex"),
    **_each("OPERATOR", "Var", r"\Var \var \V"),
    **_each("NAME", "Pr", r"ℙ \Pr \P \PP \Prob \prob"),
    **{f"\\{name}": ("NAME", name) for name in GREEK_NAMES - {"Sigma"}},
    **{f"\\{kind}{name}": ("NAME", name) for name in GREEK_NAMES for kind in ("var", "up")},
    **{f"\\{name}": ("FUNC", name) for name in ("exp", "ln", "log", "min", "max")},
}

# Whole words of plain text.
WORDS = {
    **{word: ("FUNC", name) for word, name in FUNCTIONS.items()},
    **_each("BIG", "sum", "sum Sum SUM"),
    **_each("BIG", "prod", "prod product Product"),
    **_each("BIG", "lim", "lim"),
    **_each("NAME", "inf", "inf infinity infty oo"),
    **_each("NAME", "lambda", "lam lamda"),
    **_each("NAME", "Var", "Var var VAR"),
    **_each("NAME", "Pr", "Pr Prob prob"),
}

# Words that are functions only where a bracket follows: those of spreadsheets and programs.
CALLED = {
    **_each("FUNC", "power", "POWER Power power pow"),
    **_each("FUNC", "factorial", "FACT Fact fact factorial Factorial"),
    **_each("FUNC", "binomial", "COMBIN comb choose binom"),
    **_each("FUNC", "exp", "EXP"),
    **_each("FUNC", "sqrt", "SQRT Sqrt"),
    **_each("FUNC", "ln", "LN"),
    **_each("FUNC", "log10", "LOG LOG10 log10"),
    **_each("FUNC", "abs", "ABS Abs"),
    **_each("FUNC", "min", "MIN"),
    **_each("FUNC", "max", "MAX"),
    **_each("FUNC", "floor", "INT FLOOR.MATH"),
    **_each("FUNC", "ceil", "CEILING.MATH"),
    **_each("FUNC", "if", "IF"),
    **_each("FUNC", "poisson", "POISSON POISSON.DIST"),
    **_each("FUNC", "exponential", "EXPONDIST EXPON.DIST"),
    **_each("BIG", "int", "integral"),
}

# Words that join clauses, by what they do.
LINKS = {
    **dict.fromkeys(words("if for when si se pour para per für falls wenn als voor dla для если при jika untuk"), "if"),
    **dict.fromkeys(words("where with où avec donde con onde com dove wobei mit gdzie где dengan dimana"), "where"),
    **dict.fromkeys(["and", "et", "und"], "and"),
    **dict.fromkeys(["or", "ou", "oder"], "or"),
    **dict.fromkeys(words("otherwise else sinon sonst altrimenti иначе lainnya elsewhere"), "otherwise"),
    **dict.fromkeys(words("so thus hence then donc alors comme entonces also since"), "so"),
}

IGNORED = frozenset(
    words(
        r"\, \; \: \! \> \/ ~ $ \displaystyle \textstyle \scriptstyle \limits \nolimits \nonumber \notag \rm \bf "
        r"\it \cal \thinspace \enspace \medspace \space \allowbreak \strut \mathstrut \hline \qedhere \small \large "
        r"\Large \LARGE \huge \Huge \normalsize \footnotesize \relax \xspace \displaybreak \pause \protect \middle "
        r"\qed \footnotemark \euro € £ ¥"
    )
)
SIZES = frozenset(
    [r"\left", r"\right", r"\mleft", r"\mright"]
    + [f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")]
)
# Commands whose first argument says nothing about the formula.
DROPPED = frozenset(
    words(
        r"\label \tag \color \textcolor \colorbox \phantom \hphantom \vphantom \vspace \ref \eqref \cref \cite "
        r"\stackrel \overset \underset \footnote \sidenote \index"
    )
)
# Commands that stand for their argument.
WRAPPERS = frozenset(
    words(
        r"\boxed \ensuremath \mathop \mathopen \mathclose \mathord \mathbin \mathrel \fbox \smash \mathclap \Aboxed "
        r"\alert \shoveleft \shoveright \lefteqn \boldsymbol \bm \pmb \num \underline"
    )
)
BRACES = frozenset([r"\underbrace", r"\overbrace"])
FONTS = frozenset(words(r"\mathrm \mathit \mathbf \mathsf \mathtt \mathbb \mathcal \mathscr \mathds \operatorname"))
PROSE = frozenset(words(r"\text \mbox \textrm \textit \textbf \textnormal \textsf \texttt \hbox \emph \intertext"))
# Commands that are no name, and that the grammar has no place for.
NOT_READ = frozenset(words(r"\pm \mp \cup \cap \begin \end \sup \inf \iint \oint \limsup \liminf"))

# Characters that stand for several tokens.
RAISED = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱᵏᶜᴷᴺᵐˢᵗʲ", "0123456789+-()nikcKNmstj", strict=True))
LOWERED = dict(zip("₀₁₂₃₄₅₆₇₈₉₊₋₍₎ₙᵢⱼₖₘₛₜₑₐᵣₚ", "0123456789+-()nijkmstearp", strict=True))
VULGAR_FRACTIONS = {"½": "12", "¼": "14", "¾": "34", "⅓": "13", "⅔": "23"}
COMBINING_ACCENTS = {"\u0304": "bar", "\u0305": "bar", "\u0302": "hat", "\u0303": "tilde"}
