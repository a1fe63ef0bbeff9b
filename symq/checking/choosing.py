"""Which model a place in a document is about."""

import re
from dataclasses import dataclass, replace

from symq.algebra.forms import size
from symq.checking.chains import trials
from symq.checking.context import DOUBTFUL, FIRM, GUESSED, Context
from symq.checking.mentions import Mention, adds_a_feature, mentions_in, names_a_variant
from symq.checking.notation import is_known_quantity
from symq.checking.sections import Section
from symq.checking.worlds import World, given_world, world_of
from symq.core.deadline import time_limit
from symq.core.errors import SymqError
from symq.models.system import System
from symq.reading.notes.chains import DECLINED, Chain
from symq.reading.notes.names import is_numeric, key_of, names_of

_MOST_WITNESSES = 6
_SECONDS_TO_INFER = 10


@dataclass(frozen=True)
class _Named:
    worlds: list[World]
    trust: int
    level: float
    is_stated: bool = False  # By an option or a comment.


class ModelChoice:
    def __init__(self, context: Context, model: str | System | None) -> None:
        self.context, self.given = context, given_world(model) if model is not None else None
        self._stack: list[_Named] = []
        self._last: _Named | None = None
        self._chains: list[Chain] = []
        self._passing: list[World] = []
        self._is_open = True  # Whether the model has yet to be confirmed or inferred.
        self.is_stated = bool(self.given)
        if self.given:
            self._take(_Named([self.given], FIRM, -1, is_stated=True))

    def _take(self, named: _Named, origin: str = "") -> None:
        context = self.context
        if named.worlds[:1] != context.worlds[:1]:
            context.slips, context.rounded, context.settled, context.rates = [], [], {}, {}
        context.worlds, context.trust, context.origin = named.worlds or [world_of(None)], named.trust, origin
        self._last, self._is_open, self.is_stated = named, named.trust < FIRM, named.is_stated

    def _name(self, mentions: list[Mention], text: str) -> None:
        worlds = list(dict.fromkeys(mention.world for mention in mentions if mention.world))
        if not self.context.used & set("cCsRr"):
            worlds = [world_of(world.name, servers=1) if world.name == "machine-repair" else world for world in worlds]
        trust = GUESSED if not all(mention.world for mention in mentions) else FIRM if len(worlds) == 1 else DOUBTFUL
        if worlds and "/" in (worlds[0].name or ""):
            trust = min(trust, _most_trust(text))
        self._stack.append(_Named(worlds, trust, self.context.level))
        self._take(self._stack[-1])
        self._is_open = not worlds

    def direct(self, model: str) -> None:
        world = given_world(model)
        if not self.given:
            self._stack.append(_Named([world], FIRM, self.context.level, is_stated=True))
            self._take(self._stack[-1])

    def enter(self, section: Section, chains: list[Chain]) -> None:
        self._chains, self._passing = chains, []
        if self.given:
            return
        self._stack = [named for named in self._stack if named.level < section.level]
        if mentions := mentions_in(section.title, True):
            self._name(mentions, section.title)
        elif self._stack:
            named = self._stack[-1]
            # The title of a whole document says less about a section than a heading above it does.
            trust = min(named.trust, _most_trust(section.title), DOUBTFUL if named.level <= 0 else FIRM)
            self._take(named if named.is_stated else replace(named, trust=trust))
        elif self._last:
            is_variant = names_a_variant(section.title)
            self._take(
                replace(self._last, is_stated=False, trust=GUESSED if is_variant else min(self._last.trust, DOUBTFUL)),
                "as in the section before",
            )

    def read(self, text: str) -> None:
        """The text before a formula."""
        if self.is_stated:
            return
        context, sentences = (
            self.context,
            text.replace("|\n", ". ").replace("\\\\", ". ").replace("\n\n", ". ").split(". "),
        )
        self._passing = []
        for sentence in sentences:
            mentions = mentions_in(sentence, False)
            self._passing += [mention.world for mention in mentions if mention.world and mention.is_in_passing]
            has_none = context.trust == GUESSED and not self._stack
            if named := [mention for mention in mentions if not mention.is_in_passing or has_none]:
                if [mention.world and mention.world.name for mention in named] != [
                    context.worlds[0].name
                ] or context.trust < FIRM:
                    heading = [
                        world
                        for entry in [e for e in self._stack if e.level >= context.level][:1]
                        for world in entry.worlds
                    ]
                    self._name(named, sentence)
                    is_label = len(re.findall(r"[^\s|&:-]+", sentence)) == 1  # As the first cell of a row is.
                    context.worlds = list(dict.fromkeys(context.worlds + heading * (not is_label)))
            elif names_a_variant(sentence) and "/" in (context.worlds[0].name or ""):
                context.trust, self._is_open = min(context.trust, _most_trust(sentence)), False

    def before_formula(self) -> None:
        context = self.context
        if self._is_open and not self.given:
            self._is_open = False
            self._infer()
        context.worlds = list(dict.fromkeys(context.worlds + self._passing))

    def _infer(self) -> None:
        """Take the model in which most of the section's formulas for known quantities hold."""
        context = self.context
        about = [
            chain
            for chain in self._chains
            if any(is_known_quantity(key_of(use) or "") for use in names_of(*chain.sides))
        ]
        witnesses = [chain for chain in about if _is_telling(chain)][:_MOST_WITNESSES]
        if not about:
            return
        inherited = [world for world in context.worlds if world.system]
        pool = list(dict.fromkeys([*inherited, *map(world_of, _pool(context.used))]))
        scores: dict[World, int] = {}
        for world in pool if witnesses else ():
            scores[world] = sum(self._holds(world, chain) for chain in witnesses)
            if 2 * scores[world] > len(witnesses):
                break
        best = max(scores, key=scores.__getitem__, default=pool[0])
        score = scores.get(best, 0)
        if score >= 2 and 2 * score > len(witnesses):
            origin = context.origin if best in inherited else "inferred from the formulas"
            self._take(_Named([best], FIRM, context.level), origin)
        elif not inherited or (score and best not in inherited):
            self._take(
                _Named(
                    [best, *(world for world in pool if world is not best and scores.get(world))],
                    GUESSED,
                    context.level,
                ),
                "no model is named, but this one fits",
            )
        self._is_open = False

    def _holds(self, world: World, chain: Chain) -> bool:
        try:
            with time_limit(_SECONDS_TO_INFER / _MOST_WITNESSES):
                return any(
                    not trial.faults for trial in trials(replace(self.context, slips=[]), [world], chain, range(1))
                )
        except (SymqError, *DECLINED):
            return False


def _most_trust(text: str) -> int:
    """How far a model can be trusted, given what the text adds to it."""
    return GUESSED if adds_a_feature(text) else DOUBTFUL if names_a_variant(text) else FIRM


def _is_telling(chain: Chain) -> bool:
    """L = λW holds in every model, and so says nothing about this one."""
    head, value = chain.sides[:2]
    names = [key_of(use) or "" for use in names_of(value)]
    is_formula = (
        not is_numeric(value)
        and size(value) >= 2
        and not any(is_known_quantity(key) and key[0] in "LWE" for key in names)
    )
    return is_known_quantity(key_of(head) or "") and chain.relations[0] == "=" and is_formula and not value.has(head)


def _pool(keys: set[str]) -> list[str]:
    """The models that the letters of a section suggest."""
    servers, room = keys & {"c", "s", "m", "C", "S"}, keys & {"K", "N", "B"}
    if any(
        key.startswith(("sigma", "Var[S", "c_s", "C_s")) or (key.endswith("^2]") and key[2] in "SBX") for key in keys
    ):
        return ["M/G/1", "M/M/1"]
    if keys & {"lambda_", "mu_"} and not keys & {"lambda", "mu"}:
        return ["birth-death"]
    if keys & {"p_()", "P_()"} and "mu" not in keys:
        return ["poisson"]
    if servers:
        return ["M/M/c/K", "M/M/c", "machine-repair"] if room else ["M/M/c", "M/M/c/c", "M/M/1/K", "M/M/1"]
    return ["M/M/1/K", "M/M/1"] if room else ["M/M/1", "M/M/inf", "M/D/1"]
