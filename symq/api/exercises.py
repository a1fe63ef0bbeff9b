"""Seeded problem sheets with tidy numbers, and their worked solutions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle
from random import Random

import sympy as sp
from sympy import Expr

from symq.api.questions import Questions
from symq.api.sweeps import Point, stated
from symq.core.document import Answer, Equation, Handout, Paragraph, Part, Prose, Report, Section, listed, prose
from symq.core.errors import NoAnswer, SymqError
from symq.methods.example import worked_example

USUAL_MODELS = ("M/M/1", "M/M/c", "M/M/1/K", "M/M/c/c", "M/G/1", "machine-repair")
MOST_PROBLEMS = 200
_ASKED = ("p0", "p_block", "p_wait", "throughput", "L", "Lq", "W", "Wq")
_DRAWS, _CANDIDATES = 200, 6
_SIZES = {"c": (2, 3), "K": (3, 4, 5), "N": (3, 4, 5)}
_SPREADS = (sp.Rational(5, 4), sp.Rational(3, 2), sp.Integer(3))  # A second moment over the square of the mean.
_SHARES = tuple(sp.Rational(*pair) for pair in ((1, 4), (1, 2), (3, 4), (1, 5), (2, 5)))


def _draw(questions: Questions, random: Random, with_fractions: bool) -> Point:
    system, point = questions.system, Point()
    known = questions.values([])
    for name, symbol in system.parameters.items():
        if symbol in known or symbol.name in point:
            continue
        if symbol.is_integer:
            role = next((size for size in "cKN" if system.parameters.get(size) == symbol), "c")
            point[symbol.name] = sp.Integer(random.choice(_SIZES[role]))
        elif name.startswith("ES2"):
            point[name] = point[name.replace("ES2", "ES")] ** 2 * random.choice(_SPREADS)
        elif name == "EA2" and "lambda" in point:
            point[name] = random.choice(_SPREADS) / point["lambda"] ** 2
        elif name.startswith("ES"):
            point[name] = sp.Rational(1, random.choice((2, 4, 5, 10)))
        else:
            is_fraction = name[0] in "pq" or (with_fractions and random.random() < 0.5)
            point[symbol.name] = random.choice(_SHARES) if is_fraction else sp.Integer(random.randint(1, 12))
    return point


def _is_ordinary(questions: Questions, point: Point, numbers: Sequence[Expr]) -> bool:
    """No extreme answer, no rates that coincide, and no size that another makes idle."""
    parameters = questions.system.parameters
    rates = [value for name, value in point.items() if name in ("lambda", "mu")]
    symbols = dict.fromkeys(parameters[size] for size in "cKN" if size in parameters)
    sizes = [point[symbol.name] for symbol in symbols if symbol.name in point]
    is_moderate = all(number == 0 or 0.01 <= number <= 20 for number in numbers)
    return is_moderate and len(set(rates)) == len(rates) and sizes == sorted(set(sizes))


def _untidiness(numbers: Sequence[Expr]) -> int:
    return sum(len(f"{number.p}{number.q}") if number.is_Rational else 12 for number in numbers)


def _numbers(questions: Questions, names: list[str], random: Random, taken: list[Point]) -> Point:
    """Of a few draws that make an ordinary problem, the one with the shortest answers."""
    found: list[tuple[int, Point]] = []
    refusals: Counter[str] = Counter()
    for draw in range(_DRAWS):
        try:
            point = _draw(questions, random, with_fractions=2 * draw >= _DRAWS)
            numbers = [value for _, value in questions.evaluate(names, questions.values(point.items()), 15)]
        except SymqError as error:
            refusals[str(error)] += 1
            continue
        if _is_ordinary(questions, point, numbers) and point not in taken:
            found.append((_untidiness(numbers), point))
        if len(found) == _CANDIDATES or (found and not point):
            break
    if refusals.total() == _DRAWS:
        raise NoAnswer(refusals.most_common(1)[0][0])  # The cause that does not depend on the numbers drawn.
    if not found:
        raise NoAnswer(f"symq finds no further tidy numbers for {questions.system.name}.")
    return min(found, key=lambda pair: pair[0])[1]


def _lowered(description: str) -> str:
    return description[0].lower() + description[1:]


def _solution(questions: Questions, names: list[str], point: Point) -> tuple[list[Answer], list[Equation]]:
    values = questions.values(point.items())
    solutions = questions.solve(names, values)
    example = worked_example(solutions, values)
    if example is None:
        raise NoAnswer(f"{questions.system.name} has no parameter left to give a value, so it makes no problem.")
    meanings = {solution.answer.equation.lhs: _lowered(solution.answer.description) for solution in solutions}
    lines = []
    for line in (block for block in example.blocks if isinstance(block, Equation)):
        first = replace(line.steps[0], reason=prose("{}", meanings.get(line.lhs, "")))
        lines.append(replace(line, steps=[first, *line.steps[1:]]))
    return [solution.answer for solution in solutions], lines


def _given(point: Point) -> Prose:
    return listed([stated(name, value) for name, value in point.items()])


def exercises(models: Sequence[Questions], count: int, seed: int, title: str = "") -> tuple[Handout, Handout]:
    """The sheet, and the solutions. The problems go through the models in turn."""
    if not 1 <= count <= MOST_PROBLEMS:
        raise SymqError(f"A sheet holds 1 to {MOST_PROBLEMS} problems, not {count}.")
    random, taken = Random(seed), {questions: list[Point]() for questions in models}
    sheet, solutions = [], []
    for number, questions in zip(range(1, count + 1), cycle(models)):
        system, usual = questions.system, questions.usual({}, numeric=True)
        offered = [name for name in _ASKED if name in usual]
        if not offered:
            raise NoAnswer(f"Problems ask for measures of the steady state, and {system.name} has none.")
        names = sorted(random.sample(offered, min(3, len(offered))), key=_ASKED.index)
        watched = [name for name in offered if name in (*names, "p0")]  # A system that is never empty is overloaded.
        point = _numbers(questions, watched, random, taken[questions])
        taken[questions].append(point)
        answers, lines = _solution(questions, names, point)
        heading = prose("Problem {}. {}", number, system.title)
        asked = [
            prose("({}) the {}, {}", letter, _lowered(answer.description), answer.equation.lhs)
            for letter, answer in zip("abc", answers, strict=False)
        ]
        task = prose("Take {}, with time in hours. In the steady state, find {}.", _given(point), listed(asked))
        notes = [Paragraph((note,)) for note in dict.fromkeys(note for answer in answers for note in answer.notes)]
        sheet.append(Section(heading, [Paragraph(system.story), Paragraph(task)]))
        solutions.append(Section(heading, [Paragraph(prose("With {},", _given(point))), *lines, *notes]))

    def handout(heading: str, sections: list[Section]) -> Handout:
        parts = (Part(Report("", section.title, (Section((), section.blocks),), ())) for section in sections)
        return Handout((heading,), tuple(parts), is_numbered=False)

    return handout(title or "Exercises", sheet), handout(f"{title or 'Exercises'}: solutions", solutions)
