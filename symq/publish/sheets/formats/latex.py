"""LaTeX. A whole document needs texlive-latex-recommended; a fragment needs amsmath and graphicx."""

import math
import re
from collections.abc import Iterable

from symq.printing.breaking import BrokenEquation
from symq.printing.escaping import latex_text
from symq.printing.latex import stacked
from symq.publish.sheets.document import (
    Algorithm,
    Arrow,
    Block,
    CheckComment,
    Contents,
    Diagram,
    Heading,
    Page,
    Paragraph,
    Row,
    TermList,
    Text,
)
from symq.publish.sheets.formats import CREDIT, inline

_UNBROKEN = 10  # an equation of more lines than this may run over a page break
_STRUT = r"\rule[-1.1em]{0pt}{2.8em}"
_HEADINGS = {1: r"\section", 2: r"\subsection*", 3: r"\subsubsection*"}
_SLOPES = [(x, y) for x in range(-4, 5) for y in range(-4, 5) if math.gcd(x, y) == 1]

# A formula that is wider than its estimate is scaled down to the line, so that no box is ever overfull.
_MACROS = r"""\ifdefined\symqbox\else\newsavebox\symqbox\newlength\symqindent\newlength\symqroom\fi
\providecommand\symqlabelfont{\small}
\providecommand\symqshare{.33}
\providecommand\symqfit[2]{\sbox\symqbox{#2}\setlength\symqroom{#1}%
  \ifdim\wd\symqbox>\symqroom\resizebox{\symqroom}{!}{\usebox\symqbox}\else\usebox\symqbox\fi}
\providecommand\symqline[1]{\symqfit{\dimexpr\linewidth-\symqindent-3.2em\relax}{#1}}
\providecommand\symqnumber[2]{\ifx\relax#2\relax\else\hfill\refstepcounter{equation}%
  \llap{\symqlabelfont#1\makebox[3.2em][r]{(\theequation)}}\label{#2}\fi\par}
\providecommand\symqrow[4][]{\par\addvspace{.75em}\setlength\symqindent{\symqshare\linewidth}\noindent
  \makebox[\symqindent][l]{\parbox{\dimexpr\symqindent-.02\linewidth}{\raggedright\symqlabelfont\strut#2\strut}}%
  \symqline{#4}\symqnumber{#1}{#3}}
\providecommand\symqwide[4][]{\par\addvspace{.6em}\setlength\symqindent{.04\linewidth}%
  \ifx\relax#2\relax\else\addvspace{1em}{\noindent\raggedright\symqlabelfont\strut#2\par}\nopagebreak\vspace{.3em}\fi
  \noindent\hspace*\symqindent\symqline{#4}\symqnumber{#1}{#3}}
\providecommand\symqmore[1]{\par\penalty9999\vspace{.45em}\noindent\hspace*\symqindent\symqline{#1}\par}
\providecommand\symqnote[1]{\par\nopagebreak\vspace{.25em}{\raggedright\leftskip\symqindent\noindent
  \symqlabelfont#1\par}}
\providecommand\symqtext[1]{\par\addvspace{.6em}{\raggedright\interlinepenalty10000\noindent#1\par}}
\providecommand\symqterm[2]{\par\sbox\symqbox{#1\enspace}{\raggedright\noindent\hangindent4.5em
  \ifdim\wd\symqbox<4.5em\makebox[4.5em][l]{#1}\else\usebox\symqbox\fi#2\par}\vspace{.2em}}
\providecommand\symqcurve[2]{\ifnum\ifdefined\pdfliteral\pdfoutput\else0\fi>0
  \edef\symqunit{\csname strip@pt\endcsname\dimexpr.99626\unitlength\relax}%
  \put(0,0){\pdfliteral{q \symqunit\space 0 0 \symqunit\space 0 0 cm .045 w #2 S Q}}\else\qbezier#1\fi}
\providecommand\symqcolumns[1]{#1}"""

_PREAMBLE = r"""\documentclass[10pt]{article}
\usepackage[%(paper)spaper,margin=%(margin)smm,footskip=%(foot)smm]{geometry}
\IfFileExists{lmodern.sty}{\usepackage[T1]{fontenc}\usepackage{lmodern}}{}
\usepackage{amsmath,graphicx,multicol,xcolor}
\definecolor{symqink}{HTML}{1F3F66}
\newcommand\symqlabelfont{%(label)s\color{black!72}}
\newcommand\symqshare{%(share).2f}
\newcommand\symqcolumns[1]{%(columns)s}
\makeatletter
\renewcommand\section{\par\vskip0pt plus12em\penalty-100\vskip12em plus-12em\penalty9999\vskip-12em\vskip0pt
  \@startsection{section}{1}{0pt}{-2.2em plus -.6em}{.1em}%%
  {\raggedright%(section)s\bfseries\boldmath\color{symqink}}}
\renewcommand\subsection{\@startsection{subsection}{2}{0pt}{-1.3em plus -.4em}{.1em}%%
  {\raggedright\bfseries\boldmath\color{symqink}}}
\renewcommand\subsubsection{\@startsection{subsubsection}{3}{0pt}{-1.2em plus -.4em}{.1em}{\raggedright\bfseries}}
\newcommand\symqcontents[1]{{\small\renewcommand\l@section{\@dottedtocline{1}{0pt}{0pt}}%%
  \IfFileExists{\jobname.toc}{}{\vspace*{#1\baselineskip}}\@starttoc{toc}}}
\makeatother
\setcounter{secnumdepth}{0}
\setcounter{tocdepth}{1}
\setlength\columnsep{6mm}
\relpenalty=9999 \binoppenalty=9999
\raggedbottom
\raggedcolumns"""
_SIZES = {8: (r"\footnotesize", r"\scriptsize"), 9: (r"\small", r"\footnotesize"), 10: (r"\normalsize", r"\small")}


def _text(text: Text) -> str:
    return inline(text, latex_text, lambda maths: f"${maths}$")


def _equation(equation: BrokenEquation) -> str:
    if len(equation.lines) == 1:
        return rf"$\displaystyle {equation}$"
    return rf"$\begin{{aligned}}[t] {stacked(equation)} \end{{aligned}}$"


def _long(equation: BrokenEquation, key: str) -> str:
    """An equation that may run over a page break."""
    end = rf" \refstepcounter{{equation}}\tag{{\theequation}}\label{{{key}}}" if key else ""
    return rf"{{\allowdisplaybreaks\begin{{flalign*}} \quad {stacked(equation)} &{end} \end{{flalign*}}}}"


def _row(row: Row) -> str:
    """One formula of the sheet, with its label, its condition, its `where` lines and its note."""
    *earlier_lines, last_line = row.equation.lines
    if row.condition:
        last_line += rf" \qquad \text{{for }} {row.condition}"
    equation = BrokenEquation(row.equation.left, (*earlier_lines, last_line))
    if len(equation.lines) > _UNBROKEN:
        lines = [rf"\symqwide{{{_text(row.label)}}}{{}}{{}}", _long(equation, row.key)]
    else:
        command = r"\symqwide" if row.wide else r"\symqrow"
        if row.aside:
            command += f"[{latex_text(row.aside)}]"
        lines = [f"{command}{{{_text(row.label)}}}{{{row.key}}}{{{_equation(equation)}}}"]
    for place, definition in enumerate(row.where):
        if len(definition.lines) > _UNBROKEN:
            lines.append(_long(definition, ""))
        else:
            word = "" if place else "where"
            lines.append(rf"\symqmore{{\makebox[3.2em][l]{{{word}}}{_equation(definition)}}}")
    if row.note:
        lines.append(rf"\symqnote{{{_text(row.note)}}}")
    return _kept_with_next("\n".join(lines), row.leads)


def _kept_with_next(latex: str, leads: bool) -> str:
    return latex + r"\nopagebreak" if leads else latex


def _algorithm_line(depth: int, line: str) -> str:
    strut = _STRUT if "frac" in line else ""
    return rf"\hspace*{{{1.5 * depth}em}}$\displaystyle {line}${strut}"


def _slope(arrow: Arrow) -> str:
    """The nearest direction in which the picture environment has an arrowhead."""
    dx, dy = arrow.end[0] - arrow.control[0], arrow.control[1] - arrow.end[1]
    return "({},{})".format(*max(_SLOPES, key=lambda way: (way[0] * dx + way[1] * dy) / math.hypot(*way)))


def _path(arrow: Arrow, height: float) -> str:
    """The curve in PDF's own operators, as LaTeX draws one as a row of dots, which is rough on a screen."""
    inner = (((x + 2 * arrow.control[0]) / 3, (y + 2 * arrow.control[1]) / 3) for x, y in (arrow.start, arrow.end))
    return "{} m {} {} {} c".format(*(f"{x:.2f} {height - y:.2f}" for x, y in (arrow.start, *inner, arrow.end)))


def _diagram(diagram: Diagram) -> str:
    def at(point: tuple[float, float]) -> str:
        return f"({point[0]:.2f},{diagram.height - point[1]:.2f})"

    lines = [r"\par\addvspace{.7em}\noindent\makebox[\linewidth]{\symqfit{\linewidth}{\setlength\unitlength{1em}%"]
    lines.append(rf"\begin{{picture}}({diagram.width},{diagram.height})")
    for state in diagram.states:
        oval = rf"\put{at(state.centre)}{{\oval({state.width},{diagram.STATE_HEIGHT})}}" if state.width else ""
        lines.append(rf"{oval}\put{at(state.centre)}{{\makebox(0,0){{${state.label}$}}}}")
    for arrow in diagram.arrows:
        curve = rf"\symqcurve{{{at(arrow.start)}{at(arrow.control)}{at(arrow.end)}}}{{{_path(arrow, diagram.height)}}}"
        head = rf"\put{at(arrow.end)}{{\vector{_slope(arrow)}{{0}}}}"
        label = rf"\put{at(arrow.label_centre)}{{\makebox(0,0){{\strut$\displaystyle {arrow.label}$}}}}"
        lines.append(curve + head + label)
    return "\n".join([*lines, r"\end{picture}}}\par"])


def block(item: Block) -> str:
    """One block of a sheet, written out."""
    match item:
        case CheckComment(words):
            return f"% symq: {words}"
        case Heading(level, text, key):
            label = rf"\label{{{key}}}" if key else ""
            return f"\n{_HEADINGS[level]}{{{_text(text)}}}{label}"
        case Paragraph(text, leads):
            return _kept_with_next(rf"\symqtext{{{_text(text)}}}", leads)
        case Row():
            return _row(item)
        case Diagram():
            return _diagram(item)
        case Algorithm(lines):
            rows = " \\\\\n".join(_algorithm_line(depth, line) for depth, line in lines)
            return f"\\symqwide{{}}{{}}{{\\begin{{tabular}}{{@{{}}l@{{}}}}\n{rows}\n\\end{{tabular}}}}"
        case TermList(entries, columns):
            terms = "\n".join(rf"\symqterm{{{_text(term)}}}{{{_text(meaning)}}}" for term, meaning in entries)
            return f"\\symqcolumns{{\n{terms}}}" if columns else f"\\par\\addvspace{{.6em}}\n{terms}"
        case Contents(models):  # the first run leaves room for it, so that the second has the right pages
            end = r"\clearpage" if len(models) > Contents.A_PAGE else ""
            return rf"\ifdefined\symqcontents\bigskip\symqcontents{{{len(models) + 2}}}{end}\fi"


def fragment(blocks: Iterable[str]) -> str:
    """For `\\input`. Its headings are unnumbered and one level down, so that they leave the host's alone."""
    body = re.sub(r"(?m)^\\((?:sub)?)section\*?\{", r"\\sub\1section*{\\raggedright ", "\n".join(blocks))
    return f"% Written by symq. It needs \\usepackage{{amsmath,graphicx}}.\n{_MACROS}\n{body}\n"


def document(title: str, page: Page, blocks: Iterable[str]) -> str:
    """The whole file, from blocks that are already written."""
    size, label = _SIZES[page.points]
    preamble = _PREAMBLE % {
        "paper": page.paper,
        "margin": page.margin_mm,
        "foot": page.margin_mm // 2,
        "label": label,
        "share": page.label_share + 0.02,
        "section": r"\small" if page.dense else r"\large",
        "columns": r"\par\addvspace{.6em}#1" if page.dense else r"\begin{multicols}{2}\small#1\end{multicols}",
    }
    large = r"\Large" if page.dense else r"\LARGE"
    head = rf"{{\raggedright\noindent{large}\bfseries\color{{symqink}}{{}}{latex_text(title)}\par}}"
    head += rf"\medskip{{\color{{symqink}}\hrule}}\smallskip{{\noindent\symqlabelfont {CREDIT}\par}}"
    body = [r"\begin{multicols}{2}", *blocks, r"\end{multicols}"] if page.dense else blocks
    return "\n".join([preamble, _MACROS, r"\begin{document}", size, head, *body, r"\end{document}", ""])
