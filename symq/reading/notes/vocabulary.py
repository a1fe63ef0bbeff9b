"""What the signs, commands and words of a formula in notes mean."""

import re

from symq.reading.vocabulary import TOKENS as _STRICT

_KINDS = {"SIGN": "sign", "TIMES": "times", "POWER": "^", "BANG": "!", "RELATION": "relation", "DOTS": "dots"}
_KINDS |= {"INFINITY": "infinity", "OPEN": "open", "CLOSE": "close", "BAR": "bar", "STACK": "stack", "OVER": "over"}
_KINDS |= {"FUNCTION": "function", "COMMA": "comma", "COLUMN": "&", "NEWLINE": "row"}
_MORE = {
    ("relation", "="): r":= =: ≔ ≡ ≜ ＝ \equiv \triangleq \coloneqq \eqqcolon \defeq",
    ("relation", "≈"): r"≈ ≃ ≅ ≐ ~= \approx \simeq \cong \doteq \approxeq \thickapprox",
    ("relation", "in"): r"∈ \in",
    ("relation", "other"): r"∼ ∝ ≪ ≫ \sim \propto \ll \gg \subset \subseteq \notin \mapsto \leftarrow \gets",
    ("arrow", "→"): r"→ -> ⟶ \to \rightarrow \longrightarrow \uparrow \downarrow \nearrow \searrow",
    ("implies", "⇒"): r"⇒ ⟹ => ⇔ ⟺ <=> ∴ \Rightarrow \Longrightarrow \implies \therefore \iff \Leftrightarrow "
    r"\Longleftrightarrow \leftrightarrow \longleftrightarrow \Leftarrow \impliedby \leadsto",
    ("sign", "±"): r"± ∓ \pm \mp",
    ("sign", "-"): "— ‐",
    ("times", "*"): r"\bullet \cdotp",
    ("dots", "..."): r".. .... \dotsb \dotsm \dotso \hdots",
    ("vertical", ""): r"⋮ ⋱ \vdots \ddots",
    ("open", "⟨"): r"⟨ 〈 \langle",
    ("close", "⟩"): r"⟩ 〉 \rangle",
    ("bar", "|"): r"\mid ∣",
    ("_", "_"): r"_ \_",
    ("prime", "'"): r"' ’ ′ \prime",
    ("star", "*"): r"\star",
    ("percent", "%"): r"% \%",
    ("comma", ";"): r"; : \colon",
    ("stop", "."): ". ?",
    ("gap", ""): r"\quad \qquad \hfill",
    ("space", ""): r"~ \; \: \enspace \thickspace \space",
    ("big", "sum"): r"∑ sum Sum \sum",
    ("big", "prod"): r"∏ prod \prod",
    ("big", "int"): r"∫ \int",
    ("big", "lim"): r"lim \lim",
    ("name", "d"): r"∂ \partial",
    ("name", "l"): r"\ell",
    ("name", "P"): r"Pr Prob \Pr \P ℙ",
    ("name", "E"): r"\E 𝔼",
    ("name", "Var"): r"Var var VAR \Var \var",
    ("accent", "mean"): r"\bar \overline",
    ("accent", "*"): r"\hat \widehat \tilde \widetilde",
    ("accent", "dot"): r"\dot",
    ("accent", "vector"): r"\vec",
    ("text", "for all"): r"∀ \forall",
    ("text", "Re"): r"\Re",
    ("text", "Im"): r"\Im",
    ("text", "and"): r"\land \wedge \&",
    ("text", "or"): r"\lor \vee",
    ("text", "dollars"): r"\$ € £ \euro \pounds",
    ("function", "sin"): r"sin \sin",
    ("function", "cos"): r"cos \cos",
    ("function", "sinh"): r"sinh \sinh",
    ("function", "cosh"): r"cosh \cosh",
    ("function", "erf"): "erf",
}
TOKENS = {spelling: (_KINDS[kind], value) for spelling, (kind, value) in _STRICT.items() if kind in _KINDS}
TOKENS |= {spelling: token for token, spellings in _MORE.items() for spelling in spellings.split()} | {
    "\\ ": ("space", "")
}


def _commands(names: str) -> frozenset[str]:
    return frozenset(f"\\{name}" for name in names.split())


IGNORED = _commands(
    """, ! / - ( ) left right middle big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr bigm Bigm
    displaystyle textstyle scriptstyle limits nolimits nonumber notag pause rm bf it cal sf small large Large
    footnotesize scriptsize normalsize thinspace relax mathstrut strut hline midrule toprule bottomrule qed qedhere
    allowbreak displaybreak xspace square blacksquare checkmark mleft mright protect noindent centering"""
)
# How many arguments each command drops. What follows is read as if the command were not there.
DROPPING = dict.fromkeys(_commands("label tag color phantom hphantom vphantom vspace eqref ref cite footnote"), 1)
DROPPING |= dict.fromkeys(_commands("textcolor colorbox stackrel overset underset scalebox noalign cline"), 1)
DROPPING |= dict.fromkeys(_commands("resizebox fcolorbox rule setlength"), 2)
TRANSPARENT = _commands(
    """boxed fbox mathbf mathbb mathcal mathscr mathsf mathfrak boldsymbol bm pmb ensuremath underline alert emph
    structure smash mathop mathrel mathbin mathord cancel bcancel xcancel uncover only visible onslide mathclap
    displaylines lefteqn hl num shoveleft shoveright Aboxed"""
)
TEXTS = _commands(
    """text textrm textit textbf textsf texttt textnormal textup mbox hbox mathrm mathit operatorname intertext
    shortintertext si unit"""
)
# Where letters run together these are words, in any formula.
_WORDS = """and or if for when where with then so thus hence otherwise else since all is as iff per of the by we
have gives get are to in at on be it this that let wait loss block busy idle empty delay full"""
WORDS = frozenset(_WORDS.split())
OPERATORS = ("Re", "Im", "Ei", "Li", "tr")  # Set upright, these are not products of two letters.
SECONDS = {
    unit: seconds
    for seconds, units in {
        0.001: "ms msec millisecond milliseconds",
        1: "s sec secs second seconds seg segundo segundos sekunde sekunden seconde secondes secondi",
        60: "min mins minute minutes minuto minutos minuten minuti minutter",
        3600: "h hr hrs hour hours hora horas stunde stunden std heure heures ora ore uur",
        86400: "day days día días dia dias tag tage jour jours",
        604800: "week weeks",
    }.items()
    for unit in units.split()
}
PER = re.compile(r"/|\b(?:per|pro|por|par|an?|each|every)\b")
