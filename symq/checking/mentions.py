"""What the words of a document say about the model, and about where a question begins."""

import re
from dataclasses import dataclass

from symq.checking.worlds import World, world_of
from symq.core.errors import SymqError

_LAW = r"(?:M|D|GI?|[EH]_?(?:\d+|[a-z]))(?:\^\W?[Xx]\W?)?"
_SIZE = r"(?:\d+|inf\w*|∞|oo|[A-Za-z](?![A-Za-z]))"
_ORDER = r"(?:FCFS|FIFO|GD|LCFS(?:-PR)?|LIFO(?:-PR)?|SIRO|PS|PNP|PP)\b"
_KENDALL = re.compile(
    rf"(?<![\w/])\(?{_LAW} ?/ ?{_LAW} ?/ ?{_SIZE}"
    rf"(?:(?: ?/{{1,2}} ?|\) ?: ?\(|-(?={_ORDER}))(?:{_ORDER}|{_SIZE}))*\)?(?:\+M)?"
)
_MARKUP = re.compile(r"\\(?:text\w*|math\w*|emph|left\b|right\b|[,;!])|[${}*`]")
_PHRASES = {
    r"erlang.?a\b|palm": "erlang-a",
    r"erlang.?b\b|erlang(?:.s)? loss": "M/M/c/c",
    r"erlang.?c\b|erlang(?:.s)? delay": "M/M/c",
    r"engset": "engset",
    r"machine.(?:repair|interference|servicing)|repairm[ae]n|finite.(?:source|population)": "machine-repair",
    r"discourage": "discouraged",
    r"balking": "balking",
}
# These are mentioned in passing in any section, so they count only in a heading.
_HEADINGS = {
    r"linear growth|immigration": "linear-growth",
    r"linear birth": "linear-birth-death",
    r"yule": "yule",
    r"pure.birth": "pure-birth",
    r"pure.death": "pure-death",
    r"birth.{1,7}death": "birth-death",
    r"poisson.{0,2}pro[cz]|process\w* de poisson": "poisson",
    r"network|tandem|jackson|priorit|little": None,
}
_FEATURES = r"vacation|batch|bulk|retrial|break ?down|feedback|set-?up (?:time|cost)|heterogen|reneg|impatien|abandon"
_VARIANT = re.compile(
    rf"{_FEATURES}|balk|discourag|priorit|network|tandem|set-?up|state.dependent|threshold|given that|conditional|"
    r"non-?empty|approximat",
    re.IGNORECASE,
)
_IN_PASSING = re.compile(
    r"\b(?:as (?:with|in|for)|unlike|like|compar\w+|than|reduc\w+|recall|same as|similar\w*|"
    r"cf|versus|vs|tends? to|special case|"
    r"generali[sz]\w+|from|recover\w*|becomes|that of|law of)\b[^.]{0,40}$",
    re.IGNORECASE,
)
QUESTION = re.compile(
    r"\W{0,4}(?:\\(?:textbf|noindent|item|paragraph)\W*)*(?:(?:question|problem|exercise|example|"
    r"task|aufgabe|beispiel|exercice|exemple|ejercicio|"
    r"ejemplo|problema|esercizio|opgave|q)\b\.? "
    r"?[\d:.]|\d+[.)]\s)|\s*\\(?:begin\{(?:problem|exercise|example|question)\w*\}|question\b|problem\b)",
    re.IGNORECASE,
)
_CHANGE = re.compile(
    r"\b(?:doubl|halv|tripl|increas|decreas|reduc|instead|now\b|new\b|another|second (?:server|\w+ is)|"
    r"add(?:ed|ing|s)?\b|hire|chang|"
    r"what if|replac|faster|slower|option|alternative|scenario|upgrad|twice|half\b)"
    r"|(?<![\w(.])\d+(?:\.\d+)?(?:\s?%|\s*/\s*[a-z]|[ -]+(?!(?:or|and|is|are|in|the|gives|we)\b)"
    r"(?!\w+s\b(?! (?:per|an?|every|each|arriv)\b|/))[^\W\d]|"
    r"\s+(?:min|hour|sec|day|server|channel|machine|place|line|agent))",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Mention:
    world: World | None  # None for a model that symq does not have.
    is_in_passing: bool


def cleaned(text: str) -> str:
    return _MARKUP.sub("", text.replace(r"\infty", "∞")).replace("--", "–").replace("~", " ")


def _world(name: str | None) -> World | None:
    try:
        return world_of(name) if name else None
    except SymqError:
        return None


def mentions_in(text: str, is_heading: bool) -> list[Mention]:
    found = []
    for match in _KENDALL.finditer(text):
        name = match[0] if ":" in match[0] else match[0].strip("()")
        name = (
            name + ")" * (name.count("(") - name.count(")"))
            if name.startswith("(")
            else name.replace(")", "").replace(":(", "/")
        )
        found.append(
            Mention(
                _world(name),
                not is_heading and bool(_IN_PASSING.search(text, max(match.start() - 60, 0), match.start())),
            )
        )
    named: list[str | None] = [name for pattern, name in _PHRASES.items() if re.search(pattern, text, re.IGNORECASE)]
    if is_heading and not found and not named:
        named = [name for pattern, name in _HEADINGS.items() if re.search(pattern, text, re.IGNORECASE)][:1]
    variants = [Mention(_world(name), not is_heading) for name in named if not found or "/" not in (name or "")]
    return variants + found


def names_a_variant(text: str) -> bool:
    return bool(_VARIANT.search(text))


def adds_a_feature(text: str) -> bool:
    """Whether it is about something that Kendall notation does not show, as "M/G/1 with vacations" is."""
    return bool(re.search(_FEATURES, text, re.IGNORECASE))


def may_change_values(text: str) -> bool:
    return bool(_CHANGE.search(text))
