"""A whole document, section by section."""

import os
import re
from dataclasses import replace
from pathlib import Path

from symq.checking import instructions
from symq.checking.choosing import ModelChoice
from symq.checking.context import FIRM, Context, entry_of
from symq.checking.instructions import Instructions, assignments
from symq.checking.judge import Judge, Judgement, definition_in
from symq.checking.mentions import may_change_values
from symq.checking.notation import is_known_quantity
from symq.checking.sections import Formula, Section, sections_of
from symq.checking.verdicts import Claim, Findings, Link, worst
from symq.core.deadline import OutOfTime, time_limit
from symq.core.errors import SymqError, unknown_name
from symq.models.model_files import is_file
from symq.reading.files import read_text
from symq.reading.notes.chains import DECLINED, Chain, chain_of
from symq.reading.notes.documents import File, Part, Scanner
from symq.reading.notes.names import key_of, names_of
from symq.reading.notes.statements import Statement
from symq.reading.notes.trees import Fault
from symq.reading.source import Refusal

SECONDS_PER_CLAIM = 4
_PATIENCE = 8  # After so many claims have run out of time, the rest of a document gets one second each.
_DIRECTIVES = ("model", "let", "set", "assume", "ignore")
_DOCUMENT = re.compile(
    r"\$|\\\[|\\\(|\\section|\\begin\{(?:equation|align\*?\}|document|gather|eqnarray)|symq:|^#+ |\n\s*\n", re.MULTILINE
)


def check_text(
    text: str, name: str, given: Instructions, folder: Path | None = None, may_be_formula: bool = False
) -> Findings:
    scanner = Scanner()
    scanner.loaded += [(folder / Path(name).name).resolve()] if folder else []
    for preamble in given.preamble:
        list(scanner.parts(preamble, read_text(Path(preamble)), Path(preamble).parent, "tex"))
    bare = re.fullmatch(r"\s*(\$\$?|\\\[|\\\()([^$]*?)(?:\1|\\\]|\\\))\s*", text) if may_be_formula else None
    is_direct = may_be_formula and (bool(bare) or not _DOCUMENT.search(text))
    if is_direct:
        start, end = bare.span(2) if bare else (0, len(text))
        parts = [Part("display", File(name, text), start, text[start:end], macros=scanner.macros)]
    else:
        parts = list(scanner.parts(name, text, folder))
    try:
        return _Checker(given, scanner, is_direct).run(name, text, parts)
    except Refusal as refusal:
        raise SymqError(f"Cannot check {name}: {refusal}.") from None


def _directive(part: Part) -> tuple[str, str]:
    word, _, rest = part.text.replace("\t", " ").partition(" ")
    return word.rstrip(":=").lower(), rest.strip()


class _Checker:
    def __init__(self, given: Instructions, scanner: Scanner, is_direct: bool) -> None:
        self.given, self.macros = given, scanner.macros
        self.context = Context(is_direct=is_direct)
        self.choice = ModelChoice(self.context, given.model)
        self.functions: set[str] = set()
        self.chains: dict[int, Chain | Fault] = {}
        self.claims: list[Claim] = []
        self.ignored = self.timeouts = 0
        self.previous: Statement | None = None

    def run(self, name: str, text: str, parts: list[Part]) -> Findings:
        context, given = self.context, self.given
        lets = [(key, str(meaning)) for key, meaning in given.let.items()]
        for key, meaning in lets:
            instructions.let(context, key, meaning, self.macros, self.choice.given)
        for key, value in given.values.items():
            instructions.set_value(context, key, value)
        for condition in given.assume:
            instructions.assume(context, condition, self.macros)
        lets += [
            pair
            for part in parts
            if part.kind == "directive" and _directive(part)[0] == "let" and "=" in part.text
            for pair in assignments(_directive(part)[1])
        ]
        named = [instructions.named_by(key, meaning, self.macros) for key, meaning in lets]
        self.functions |= {key_of(head) or "" for head, _ in named}
        patterns = [(tokens, head.name) for head, tokens in named if tokens]
        sections, unclaimed = sections_of(parts, patterns, finds_headings=not context.is_direct)
        for section in sections:
            self._section(section)
        if context.is_direct and not self.claims:
            self.claims.append(Claim(name, 1, text.strip(), "undecided", "it states no equation or inequality"))
        return Findings(name, tuple(self.claims), unclaimed, self.ignored, text)

    def _read(self, statement: Statement) -> Chain | Fault:
        if id(statement) not in self.chains:
            if statement.items and statement.items[0].kind == "relation" and self.previous:
                statement.items[:0] = self.previous.sides[-1]  # It goes on from the formula before.
            try:
                self.chains[id(statement)] = chain_of(statement, self.functions)
                self.previous = statement if statement.sides[-1] and not statement.is_condition else self.previous
            except Fault as fault:
                self.chains[id(statement)] = fault
        return self.chains[id(statement)]

    def _section(self, section: Section) -> None:
        context, items = self.context, section.items
        if section.level >= 0:
            context.enter(section.level)
        self._mark_ignored(items)
        formulas = [item for item in items if isinstance(item, Formula) and not item.is_ignored]
        chains = [
            chain for formula in formulas for chain in map(self._read, formula.claims) if isinstance(chain, Chain)
        ]
        context.used = {key_of(use) or "" for chain in chains for use in names_of(*chain.sides)}
        later = [
            stated
            for chain in chains[::-1]
            if (stated := definition_in(chain)) and not is_known_quantity(key_of(stated.head) or "")
        ]
        for stated in later:
            entry = entry_of(stated.head)
            if key_of(stated.head) not in ("lambda", "mu", "lambda_", "mu_") and stated.head not in names_of(
                stated.value
            ):
                context.elsewhere[entry] = [stated, *context.elsewhere.get(entry, [])[-1:]]
        self.choice.enter(section, chains)
        judged: list[tuple[int, Judgement]] = []
        for at, item in enumerate(items):
            if isinstance(item, str):
                self.choice.read(item)
                context.before = item
                if may_change_values(re.sub(r"^\s*(?:[^\W\d]+ ?){0,2}(?:/|per )\w+", "", item)):
                    context.doubt_values()
            elif isinstance(item, Part):
                self._obey(item)
            elif not item.is_ignored:
                context.after = (
                    following if isinstance(following := items[at + 1] if items[at + 1 :] else "", str) else ""
                )
                judged += self._formula(item)
        self._doubt_the_model(judged)

    def _mark_ignored(self, items: list["str | Formula | Part"]) -> None:
        """The formulas on the comment's own line, or else the next."""
        for at, item in enumerate(items):
            if isinstance(item, Part) and _directive(item)[0] == "ignore":
                line = item.file.line_at(item.start)
                formulas = [(place, other) for place, other in enumerate(items) if isinstance(other, Formula)]
                own = [
                    f
                    for place, f in formulas
                    if place < at and f.part.file.line_at(f.part.start + len(f.part.text)) == line
                ]
                later = [f for place, f in formulas if place > at]
                is_section = _directive(item)[1] in ("section", "all", "rest")
                for formula in later if is_section else own or later[:1]:
                    self.ignored += len(formula.claims) * (not formula.is_ignored)
                    formula.is_ignored = True

    def _obey(self, part: Part) -> None:
        word, rest = _directive(part)
        try:
            if word not in _DIRECTIVES:
                raise unknown_name("instruction", word, _DIRECTIVES, f"The instructions are {', '.join(_DIRECTIVES)}.")
            if word == "model":
                self.choice.direct(str(Path(part.file.name).parent / rest) if is_file(rest) else rest)
            elif word == "assume":
                instructions.assume(self.context, rest, part.macros)
            for key, value in assignments(rest) if word in ("let", "set") else ():
                if word == "let":
                    instructions.let(self.context, key, value, self.macros, None)
                else:
                    instructions.set_value(self.context, key, value)
        except SymqError as error:
            raise SymqError(f"{part.file.name}:{part.file.line_at(part.start)}: {error}") from None

    def _formula(self, formula: Formula) -> list[tuple[int, Judgement]]:
        context, statements, before = self.context, formula.claims, self.context.before
        self.choice.before_formula()

        def is_explanation(statement: Statement) -> bool:
            """`..., where a = λ/μ` has to be known first."""
            chain = self._read(statement)
            stated = definition_in(chain) if isinstance(chain, Chain) else None
            earlier = [self._read(other) for other in statements[: statements.index(statement)][-8:]]
            uses = names_of(*(side for other in earlier if isinstance(other, Chain) for side in other.sides[1:]))
            return bool(stated and stated.head in uses and not is_known_quantity(key_of(stated.head) or ""))

        found: dict[int, tuple[Claim, Judgement | None]] = {}
        for statement in sorted(
            statements, key=lambda statement: len(statements) > 40 or not is_explanation(statement)
        ):
            context.before = (before if statement is statements[0] else "") + " " + statement.words
            found[id(statement)] = self._statement(formula, statement)
        if any(not statement.is_condition for statement in statements if not statement.fault):
            context.passing_cases = []
        context.before, judged = "", []
        for statement in statements:
            claim, judgement = found[id(statement)]
            judged += [(len(self.claims), judgement)] if judgement else []
            self.claims.append(claim)
        return judged

    def _statement(self, formula: Formula, statement: Statement) -> tuple[Claim, Judgement | None]:
        file, chain = formula.part.file, self._read(statement)
        inside = "".join(lexeme.text for lexeme in formula.lexemes if statement.start <= lexeme.start < statement.end)
        claim = Claim(
            file.name,
            file.line_at(statement.start),
            _excerpt(file, statement.start, statement.end),
            "unreadable",
            "",
            typeset=inside,
        )
        if isinstance(chain, Fault):
            place = statement.start if chain.position is None else chain.position
            column = "" if file.lines else f", column {file.column_at(place)}"
            return replace(claim, message=f"at line {file.line_at(place)}{column}: {chain}"), None
        whole, *inner = (self._judged(own, formula.part.kind != "display") for own in (chain, *chain.inner))
        links = [
            Link(_excerpt(file, *own.spans[at]), own.relations[at], _excerpt(file, *own.spans[at + 1]), verdict)
            for own, judgement in zip((chain, *chain.inner), (whole, *inner), strict=True)
            for at, verdict in enumerate(judgement.links)
        ]
        verdict = worst(link.verdict for link in links)
        shown = next(judgement for judgement in (whole, *inner) if judgement.verdict == verdict)
        details = {"counterexample": shown.counterexample, "correction": shown.correction, "model": shown.model}
        return replace(claim, verdict=verdict, message=shown.message, links=tuple(links), **details), shown  # type: ignore[arg-type]

    def _judged(self, chain: Chain, is_inline: bool) -> Judgement:
        seconds = SECONDS_PER_CLAIM if self.timeouts < _PATIENCE else 1
        try:
            with time_limit(seconds):
                return Judge(self.context, chain, is_inline).run()
        except OutOfTime:
            self.timeouts += 1
            cause = f"it takes more than {seconds} s to judge"
        except SymqError as error:
            cause = str(error)
        except DECLINED:
            if os.environ.get("SYMQ_DEBUG"):
                raise
            cause = "a part of it has no value that symq can compute"
        return Judgement(["undecided"] * len(chain.relations), cause)

    def _doubt_the_model(self, judged: list[tuple[int, Judgement]]) -> None:
        """Where most claims fail, and not by small slips, the text is more likely about another model."""
        about = [(at, judgement) for at, judgement in judged if judgement.is_about_the_model]
        failing = [at for at, judgement in about if judgement.verdict == "wrong" and not judgement.is_mended]
        if not self.choice.is_stated and self.context.trust == FIRM and len(failing) > max(2, len(about) / 2):
            for at in failing:
                message = (
                    f"like most of its section it does not hold in {self.claims[at].model}; if that is "
                    "the model, say so with --model"
                )
                links = tuple(
                    replace(link, verdict="undecided") if link.verdict == "wrong" else link
                    for link in self.claims[at].links
                )
                self.claims[at] = replace(
                    self.claims[at],
                    verdict="undecided",
                    message=message,
                    counterexample=None,
                    correction=None,
                    links=links,
                )


def _excerpt(file: File, start: int, end: int) -> str:
    """With the braces closed that the cut leaves open."""
    text = file.text[start:end].strip()
    if file.text[:start].endswith((r"\left", r"\big", r"\Big")):
        text = file.text[file.text.rfind("\\", 0, start) : start] + text
    missing = len(re.findall(r"(?<!\\)\{", text)) - len(re.findall(r"(?<!\\)\}", text))
    return (text + "}" * missing if 0 <= missing < 9 else text)[:4000]
