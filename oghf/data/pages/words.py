"""Made-up text for pages."""

from collections.abc import Callable
from random import Random

Filler = Callable[[], str]

_WORDS = """
a an of to in on at by or and the for per with from over each net new all low top end set box tax fee age day oak red
unit rate cost year item type size mean site time area base code note sale cash loan bank part load test case mass fuel
total value share price group level order paper steel water glass north south other gross model index month stock range
annual income amount method sample number weight region period credit copper garden office supply volume report return
service balance product average payment account control freight quarter revenue storage kitchen results current general
delivery material interest standard transfer capacity estimate discount exchange pressure category duration handling
equipment insurance operating reference inventory treatment frequency transport households adjustment investment
maintenance consumption subscription depreciation installation distribution temperature measurement administration
""".split()  # noqa: SIM905
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905


def phrase(rng: Random, least: int, most: int) -> str:
    return " ".join(rng.choices(_WORDS[27:], k=1) + rng.choices(_WORDS, k=rng.randint(least, most) - 1)).capitalize()


def sentences(rng: Random, words: int) -> str:
    parts = []
    while words > 0:
        parts.append(phrase(rng, 4, 16) + ".")
        words -= parts[-1].count(" ") + 1
    return " ".join(parts)


def amounts(rng: Random, sign: str = "") -> Filler:
    size, spread, comma = rng.uniform(0.5, 4), rng.uniform(0.3, 1.5), rng.choice(["", ",", ","])
    european = rng.random() < 0.15

    def amount() -> str:
        text = f"{10 ** (size + spread * rng.uniform(-1, 0.5)):{comma}.2f}"
        return sign + (text.translate(str.maketrans(",.", ".,")) if european else text)

    return amount


def numbers(rng: Random) -> Filler:
    size, spread, places = rng.uniform(0.3, 5), rng.uniform(0.2, 2), rng.choice([0, 0, 1, 1, 2, 3])
    shape = rng.choice(["{}"] * 9 + ["{}%", "({})", "{} ({})", "{} ± {}", "{}-{}"])
    size, comma, negative = (
        min(size, 2.5) if places or len(shape) > 4 else size,
        rng.choice(["", ","]),
        rng.random() < 0.2,
    )

    def number() -> str:
        first, second = (f"{10 ** (size + spread * rng.uniform(-1, 0.3)):{comma}.{places}f}" for _ in range(2))
        return "-" * (negative and rng.random() < 0.3) + shape.format(first, second)

    return number


def counts(rng: Random) -> Filler:
    most = rng.choice([3, 9, 9, 15, 120])
    return lambda: str(rng.randint(1, most))


def dates(rng: Random) -> Filler:
    shape = rng.choice(["{y}-{m:02}-{d:02}", "{d:02}/{m:02}/{y}", "{d} {name}", "{d:02} {name} {y}", "{d:02}.{m:02}."])

    def date() -> str:
        month = rng.randint(1, 12)
        return shape.format(y=rng.randint(1995, 2030), m=month, d=rng.randint(1, 28), name=_MONTHS[month - 1])

    return date


def codes(rng: Random) -> Filler:
    letters, digits = rng.choice([0, 2, 3]), rng.randint(3, 7)
    return lambda: "".join(rng.choices("ABCDEFGHKMNPRSTVWX", k=letters)) + "-" * bool(letters) + _digits(rng, digits)


def _digits(rng: Random, count: int) -> str:
    return str(rng.randrange(10 ** (count - 1), 10**count))


def times(rng: Random) -> Filler:
    return lambda: f"{rng.randint(5, 23):02}:{rng.randint(0, 59):02}"


def ticks(rng: Random) -> Filler:
    marks = rng.choice([["x"], ["+", "-"], ["Yes", "No"], ["Y", "N"], ["A", "B", "C"]])
    return lambda: rng.choice(marks)


def phrases(rng: Random, least: int, most: int) -> Filler:
    return lambda: phrase(rng, least, most)


def sparse(rng: Random, filler: Filler, share: float, blank: str = "") -> Filler:
    return lambda: blank if rng.random() < share else filler()


def any_values(rng: Random) -> Filler:
    kind = rng.choice([numbers] * 5 + [amounts, counts, counts, dates, codes, ticks, None, None])
    return phrases(rng, 1, 2) if kind is None else kind(rng)
