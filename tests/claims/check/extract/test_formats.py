"""Each format gives the same blocks, with each piece of maths on the line where it is stored."""

import json
import os
import random

import pytest
from sympy import Rational

from symq.claims.check.extract import CommentBlock, HeadingBlock, ParagraphBlock, TableBlock, extract
from symq.claims.check.extract.typst_maths import latex_of_typst
from symq.errors import UnreadableInput
from symq.parse.vocabulary import read_expression

SHEETS = {
    "sheet.tex": r"""\documentclass{article}\newcommand{\idle}{1-\rho}
\begin{document}
\section{One server} % the price is $5
% symq: model M/M/1
The idle time is $p_0 = \idle$, and \verb|x = $1| is code. So
\begin{align*}
  L &= \lambda W \\ % by Little's law
    &= \frac{\rho}{\idle}
\end{align*}
\begin{tabular}{ll} \hline
  Measure & Formula \\ \hline
  Wait & $W = 1/(\mu-\lambda)$ \\
\end{tabular}
\end{document}
$x = 2$""",
    "sheet.md": r"""$\newcommand{\idle}{1-\rho}$
# One server
<!-- symq: model M/M/1 -->
The idle time is $p_0 = \idle$, at $5 an hour or $40 a day. So
$$
L = \lambda W \\
= \frac{\rho}{\idle}
$$
```python
x = 2
```
| Measure | Formula |
|---|---|
| Wait | $W = 1/(\mu-\lambda)$ |""",
    "myst.md": r"""---
math:
  '\idle': '1-\rho'
---
(one)=
# One server
% symq: model M/M/1
::::{note}
The idle time is {math}`p_0 = \idle`, as in {ref}`x=1`. So
```{math}
:label: mean
L = \lambda W \\
= \frac{\rho}{\idle}
```
::::
```{code-cell} python
x = 2
```
| Measure | Formula |
| Wait | $W = 1/(\mu-\lambda)$ |""",
    "sheet.org": r"""#+LATEX_HEADER: \newcommand{\idle}{1-\rho}
* One server
# symq: model M/M/1
The /idle/ time is \(p_0 = \idle\). So
\[ L = \lambda W \\
   = \frac{\rho}{\idle} \]
#+BEGIN_SRC python
x = 2
#+END_SRC
| Measure | Formula |
|---------+---------|
| Wait    | $W = 1/(\mu-\lambda)$ |""",
    "sheet.rst": r"""One server
==========

.. symq: model M/M/1

The idle time is :math:`p_0 = 1-\rho`, as in :ref:`x`. So

.. math::
   :label: mean

   L = \lambda W \\
   = \frac{\rho}{1-\rho}

.. code-block:: python

   x = 2

======= ===========================
Measure Formula
======= ===========================
Wait    :math:`W = 1/(\mu-\lambda)`
======= ===========================""",
    "sheet.html": r"""<html><head><title>x = 2</title><script>let x = "$1 = 2$"</script></head>
<body><h2>One server</h2>
<!-- symq: model M/M/1 -->
<p>The idle time is <script type="math/tex">p_0 = 1-\rho</script>. So
\[ L = \lambda W \\
   = \frac{\rho}{1-\rho} \]</p>
<pre><code>x = 2</code></pre>
<table><tr><th>Measure<th>Formula
<tr><td>Wait</td><td><span class="katex"><math><semantics><mi>W</mi><annotation encoding="application/x-tex">W = 1/(\mu-\lambda)</annotation></semantics></math><span class="katex-html"><span>W=1</span></span></span></td></tr>
</table>""",  # noqa: E501
}


def read(tmp_path, text, name="notes.md"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return extract(tmp_path / name)


def formulas(document):
    return [(maths.lines[0], "".join(maths.text.split())) for maths in document.maths()]


def line_of(text, part):
    return text[: text.index(part)].count("\n") + 1


@pytest.mark.parametrize("name", SHEETS)
def test_every_format_gives_the_same_blocks(tmp_path, name):
    text = SHEETS[name]
    document = read(tmp_path, text, name)
    heading, comment, *prose, table = document.blocks
    assert isinstance(heading, HeadingBlock) and heading.text == "One server"
    assert isinstance(comment, CommentBlock) and comment.text == "model M/M/1"
    assert comment.place.line == line_of(text, "symq:")
    assert all(isinstance(block, ParagraphBlock) for block in prose) and prose[0].text.startswith("The idle time is")
    assert isinstance(table, TableBlock) and [row[0].text for row in table.rows] == ["Measure", "Wait"]
    assert [len(row) for row in table.rows] == [2, 2]
    assert [(line, maths.replace("&", "")) for line, maths in formulas(document)] == [
        (line_of(text, "p_0"), r"p_0=1-\rho"),
        (line_of(text, r"\lambda W"), r"L=\lambdaW\\=\frac{\rho}{1-\rho}"),
        (line_of(text, "W = 1/"), r"W=1/(\mu-\lambda)"),
    ]
    chain = list(document.maths())[1]
    assert chain.kind == "display" and chain.line_at(chain.text.index(r"\frac")) == line_of(text, r"\frac")
    assert not document.notes


def test_typst_is_read_without_running_its_code(tmp_path):
    text = """#let idle = $1 - rho$
#let unused = (a: 1,
  b: [$x = 2$])
= One server <one>
// symq: model M/M/1
#block(fill: red)[The *idle* time is $p_0 = idle$.]
$ L &= lambda W \\
    &= rho / (1 - rho) $
#figure(table(columns: (auto, 1fr), table.header([Measure], [Formula]),
  "Wait", $W = 1/(mu - lambda)$), caption: [Means])"""
    document = read(tmp_path, text, "sheet.typ")
    assert formulas(document) == [
        (6, r"p_{0}={1-\rho}"),
        (7, r"L&=\lambdaW\\&=\frac{\rho}{1-\rho}"),
        (10, r"W=\frac{1}{\mu-\lambda}"),
    ]
    heading, comment, paragraph, table, _ = document.blocks
    assert (heading.text, comment.text, paragraph.maths[1].lines) == ("One server", "model M/M/1", (7, 8))
    assert [row[0].text for row in table.rows] == ["Measure", "Wait"]


@pytest.mark.parametrize(
    ("typst", "value"),
    [
        ("1/2 lambda", 1),
        ("lambda/mu(1 - rho)", Rational(8, 15)),
        ("lambda/mu (1 - rho)", Rational(3, 10)),
        ("lambda/mu/2", Rational(1, 5)),
        ("rho^2/(1 - rho)^2", Rational(1, 9)),
        ("lambda^(1 + 2)/3!", Rational(4, 3)),
        ("frac(lambda, mu) dot sqrt(rho) times binom(4, 2)", Rational(6, 5)),
        ("sum_(j=0)^2 lambda^j/j!", 5),
        ("(1 + rho)^(-1)", Rational(4, 5)),
    ],
)
def test_typst_maths_keeps_its_value(typst, value):
    expression = read_expression(latex_of_typst(typst, {})).doit()
    values = {"lam": 2, "mu": 5, "rho": Rational(1, 4)}
    assert expression.subs({symbol: values[symbol.name] for symbol in expression.free_symbols}) == value


def test_mathml_and_scripts_become_formulas(tmp_path):
    text = """<p>So L<sub>q</sub> = &rho;<sup>2</sup>/(1 &minus; &rho;) wait, and
<math display="block"><mover><mi>N</mi><mo>¯</mo></mover><mo>=</mo>
<msup><mrow><mn>1</mn><mo>+</mo><mi>a</mi></mrow><mn>2</mn></msup>
<mo>=</mo><mfrac><mi>a</mi><mrow><mi>c</mi><mo>!</mo></mrow></mfrac></math>"""
    document = read(tmp_path, text, "page.html")
    assert formulas(document) == [(1, "L_{q}=ρ^{2}/(1−ρ)"), (2, r"\displaystyle\bar{N}=(1+a)^{2}=\frac{a}{c!}")]
    assert list(document.maths())[1].lines == (2, 3, 4)


def test_a_notebook_has_the_lines_of_its_file(tmp_path):
    cells = [
        {"cell_type": "code", "source": ["x = 2\n", "Math(r'L = \\rho')"], "outputs": [{"source": ["y = 3"]}]},
        {"cell_type": "markdown", "source": ["# Title\n", "$$\n", "W = 1\n", "= 2$$"]},
    ]
    text = json.dumps({"cells": cells}, indent=1)
    found = [(maths.cell, maths.lines) for maths in read(tmp_path, text, "book.ipynb").maths()]
    assert found == [(1, (line_of(text, "Math("),)), (2, (line_of(text, "W = 1"), line_of(text, "= 2$$")))]


@pytest.mark.parametrize("name", ["notes.md", "notes.tex", "notes.org", "notes.html"])
@pytest.mark.parametrize("stray", ["It costs $$ a lot.", "$$ K", "$$"])
def test_one_stray_delimiter_spoils_nothing_else(tmp_path, name, stray):
    document = read(tmp_path, f"{stray}\n\nThe mean is\n\n$$L = 1$$\n\nand the wait is $$W = 2$$\n", name)
    assert formulas(document) == [(5, "L=1"), (7, "W=2")]
    assert ":1: this $$ has no partner" in document.notes[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("so that L = ρ/(1 - ρ) customers wait", ["L=ρ/(1-ρ)"]),
        ("**W = 2*a*b** and *then* `Lq = L - rho`", ["W=2*a*b", "Lq=L-rho"]),
        ("Wq = λ/[μ(μ-λ)](1-p), says [a book](https://example.org/a=b)", ["Wq=λ/[μ(μ-λ)](1-p)"]),
        ("P(W > 5 minutes) = 0.6 or so", ["P(W>5minutes)=0.6"]),
        ("$a = 1$$b = 2$", ["a=1", "b=2"]),
        ("![](https://example.org/svg.latex?L&space;=%5Crho/(1-%5Crho)) ![a = b](plot.png)", [r"L=\rho/(1-\rho)"]),
        ('<img src="https://example.org/render/math?math=W=a%2Bb">', ["W=a+b"]),
        ("$L$ = 3/4 = 0.75", ["L=3/4=0.75"]),
        ("$$L = a$$\n\n$$= b$$ (3)\n\n$$= c$$", ["L=a=b=c"]),
        ("- $L = a$\n- $W = b$", ["L=a", "W=b"]),
        ("> $$L = a\n> + b$$", ["L=a+b"]),
        ("    W = 1/(μ-λ)\n      = 0.5 hours", ["W=1/(μ-λ)=0.5"]),
        (r"\\(L = \\rho\\) as in \[1\]", [r"L=\rho"]),
        ("~~L = 2~~ <!-- W = 3 --> `x == 4`", []),
        ("Ρ_0 = 1 − 𝜌", ["P_0=1−ρ"]),
    ],
)
def test_maths_is_found_as_people_type_it(tmp_path, text, expected):
    assert [maths for _, maths in formulas(read(tmp_path, text))] == expected


def test_lookalikes_are_folded_only_where_they_are_symbols(tmp_path):
    (block,) = read(tmp_path, "Η ουρά Μ/Μ/1/Κ και М/М/с", "notes.tex").blocks
    assert block.text == "Η ουρά M/M/1/K και M/M/c"


def test_bare_maths_that_may_go_on_is_ragged(tmp_path):
    first, second = read(tmp_path, "We have L = λ times the wait. Also W = 2 hours.").maths()
    assert first.ragged and not second.ragged


def test_plain_text_has_titles_items_and_tables(tmp_path):
    text = "The M/M/1 queue\n\n• first\n• second\n\nMeasure\tValue\nL\t3\n\nThat is all there is to say."
    heading, first, second, table, last = read(tmp_path, text, "notes.txt").blocks
    assert isinstance(heading, HeadingBlock) and first.is_item and second.text == "second" and not last.is_item
    assert [[cell.text for cell in row] for row in table.rows] == [["Measure", "Value"], ["L", "3"]]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("notes.md", "Measure    Value\n-------    -----\nMean size  3"),
        ("notes.md", "Measure | Value\n--|--\n\n| Mean size | 3"),
        ("notes.tex", r"\begin{tabular}{ll}Measure & Value \\[2pt] \makecell{Mean\\size} & 3 \\ \hline\end{tabular}"),
    ],
)
def test_tables_are_read_as_people_draw_them(tmp_path, name, text):
    (table,) = read(tmp_path, text, name).blocks
    assert [[cell.text.split() for cell in row] for row in table.rows] == [
        [["Measure"], ["Value"]],
        [["Mean", "size"], ["3"]],
    ]


def test_a_comment_comes_before_its_line_and_after_its_heading(tmp_path):
    text = "\\section{A} % symq: on\nFirst $a = 1$,\nthen $b = 2$. % symq: skip\n\\[ c = 3 % symq: off\n\\]"
    shown = [block.text.strip() for block in read(tmp_path, text, "notes.tex").blocks]
    assert shown == ["A", "on", "First a = 1,", "skip", "then b = 2.", "off", "c = 3"]


def test_restructuredtext_cannot_include_a_file(tmp_path):
    (tmp_path / "other.txt").write_text(":math:`L = 1`")
    assert not formulas(read(tmp_path, f".. include:: {tmp_path / 'other.txt'}\n", "notes.rst"))


@pytest.mark.parametrize(("name", "text"), [("a.tex", "{" * 5000), ("a.typ", "#f[" * 5000), ("a.ipynb", "{}")])
def test_a_file_that_cannot_be_read_is_refused_by_name(tmp_path, name, text):
    with pytest.raises(UnreadableInput, match=name):
        read(tmp_path, text, name)


@pytest.mark.parametrize("suffix", [".tex", ".md", ".txt", ".html", ".typ", ".rst", ".org"])
def test_any_text_gives_blocks_within_its_lines(tmp_path, suffix):
    marks = r"""
    $ $ $$ \[ \] \( \) { } ( ) [ ] | & \\ % # ` ``` ::: <!-- --> symq: \begin{align} \end{align} \begin{tabular}
    \end{tabular} \section{ \item \def\x \x \newcommand \input{a} <math> </math> <mfrac> </mfrac> <mi> </mi> <tr> <td>
    </table> <h1> <![ #table( #let #f[ // " .. math:: :math: * ** _ = = ≈ L W_q \rho λ 1 0.5 / - + ^ , . : mean
    """
    pieces = [*marks.split(), "\n", "\n", "\n\n", "\t", "---", " ", " ", " "]
    generator = random.Random(suffix)
    for _ in range(int(os.environ.get("SYMQ_LONG_RUN", "1")) * 15):
        text = generator.choice(["", " "]).join(generator.choices(pieces, k=60))
        for maths in read(tmp_path, text, f"notes{suffix}").maths():
            assert len(maths.lines) == maths.text.count("\n") + 1
            assert 1 <= maths.place().line <= maths.place().end_line <= text.count("\n") + 1


def maths_in(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return [(maths.lines[0], maths.text) for maths in extract(tmp_path / name).maths()]


def test_plain_text_keeps_events_units_and_factors_within_a_formula(tmp_path):
    lines = ["P(wait > 0) = 1 - p0", "P(the system is empty) = 0.2", "W = 0.25 h = 15 min", "p = e^{-2} 2^3/3! = 0.18"]
    assert maths_in(tmp_path, "notes.txt", "\n\n".join(lines)) == list(zip((1, 3, 5, 7), lines, strict=True))


def test_rst_reads_unknown_directives_and_literal_blocks_unless_they_are_code(tmp_path):
    text = """
.. keyfact::
    :tag: queues

    .. math:: L = 3

.. runscript::

    x = 2

In numbers::

    u = 0.4 * 2

In Python::

    print(u)
    v = 1
"""
    assert maths_in(tmp_path, "notes.rst", text) == [(5, "L = 3"), (13, "u = 0.4 * 2")]


@pytest.mark.parametrize(
    "name, text, found",
    [
        ("a.rst", "It costs $5 an hour, or $40 a day.\n\nSo\n$L = 2$ wait.", [(4, "L = 2")]),
        ("a.rst", r"So L\ :sub:`q` = ρ\ :sup:`2` here.", [(1, "L_{q} = ρ^{2}")]),
        ("a.md", "So L~q~ = ρ^2^ here.", [(1, "L_{q} = ρ^{2}")]),
        ("a.html", "<math><msqrt><mfenced><mi>a</mi></mfenced></msqrt></math>", [(1, r"\sqrt{(a)}")]),
        ("a.html", '<img class="math" alt="L = 2" src="1.png">', [(1, "L = 2")]),
        ("a.md", "So W = 1/(μ-λ) [2], or L = λW[^a] - the law.", [(1, "W = 1/(μ-λ)"), (1, "L = λW")]),
        ("a.html", '<p>So W = 1/(μ-λ)<sup><a href="#n">2</a></sup></p>', [(1, "W = 1/(μ-λ)")]),
        ("a.tex", r"$W = \SI{4}{\milli\second}$", [(1, r"W = 4\text{ ms }")]),
        ("a.typ", "$cases(a, b)$", [(1, r"\begin{cases}a \\  b\end{cases}")]),
        ("a.tex", r"\only<2>{\ensuremath{L = 2}}", [(1, "L = 2")]),
    ],
)
def test_the_rarer_ways_of_setting_maths(tmp_path, name, text, found):
    assert maths_in(tmp_path, name, text) == found


@pytest.mark.parametrize(
    "text, found",
    [
        ("L = λ W = ρ/(1-ρ)", [("L = λ W = ρ/(1-ρ)", False)]),
        ("L = 4 (0.5) = 2", [("L = 4 (0.5) = 2", False)]),
        ("L = 2 ρ/(1-ρ) = 2", [("L = 2", True), ("ρ/(1-ρ) = 2", True)]),
        ("U = X S = 0.8", [("U = X S = 0.8", False)]),
        ("W = 0.9 W_A + 0.1 W_B = 3", [("W = 0.9 W_A + 0.1 W_B = 3", False)]),
        ("λ = 2 μ = 5", [("λ = 2", False), ("μ = 5", False)]),
        ("Lq = ρ/(1-ρ) Pw = 2", [("Lq = ρ/(1-ρ)", True), ("Pw = 2", True)]),
    ],
)
def test_a_word_before_an_equals_sign_is_a_factor_or_a_left_side(tmp_path, text, found):
    (tmp_path / "notes.txt").write_text(f"So {text} here.", encoding="utf-8")
    assert [(maths.text, maths.ragged) for maths in extract(tmp_path / "notes.txt").maths()] == found
