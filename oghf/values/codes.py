"""Digits that name something rather than count it. One such text may pass for a number, but its column does not."""

import re

from oghf.values.numbers import PrintedNumber
from oghf.values.printed import tidied

_CODE_HEADING = re.compile(
    r"\b((tele)?phone|tel|telefon\w*|teléfono|téléphone|fax|zip|post(al ?)?code|plz|iban|sku|ean|upc|isbn|gtin"
    r"|code|código|id|konto(nummer)?|(account|acct|a/c|card|serial|part|invoice|order) ?(no|nr|number))\W*$"
    r"|^(account|acct|mobile)\W*$",
    re.IGNORECASE,
)
_PADDED = re.compile(r"0\d+")
_DIALLED = re.compile(r"\+?\(?\d+\)?([- ]\(?\d+\)?){2,}|\d{3}-\d{4}")
_COULD_BE_EITHER = re.compile(r"\d{10,}|\+\d[\d ]{7,}|(([01]?\d?\d|2[0-4]\d|25[0-5])\.){3}([01]\d\d|2[0-5]\d)")
_LETTERED = re.compile(r"[A-Z]{1,4}(?P<gap>[- ]?)\d+")  # some start like a currency: KN-6914, PEN104
_NINE_IN_THREES = re.compile(r"\d{3} \d{3} \d{3}")
_LONGEST_COUNT = 12  # digits, without any separator


def codes_among(heading: str, numbers: dict[str, PrintedNumber], others: list[str]) -> set[str]:
    """Return those of a column's `numbers`, by text, that are codes. `others` are its texts that have no value."""
    texts = {text: tidied(text) for text in numbers}
    only_digits = {text for text, tidy in texts.items() if re.fullmatch(r"\+?[\d ]+", tidy)}
    if only_digits == texts.keys():
        plain_codes = [text for text in map(tidied, others) if _PADDED.fullmatch(text) or _DIALLED.fullmatch(text)]
        as_long = {len(text) for text in plain_codes} == {len(text) for text in texts.values()}
        if _CODE_HEADING.search(heading) or as_long or 4 * len(plain_codes) >= len(texts):
            return only_digits
        if len(texts) > 2 and all(map(_NINE_IN_THREES.fullmatch, texts.values())):
            return only_digits
    lettered = {text: found["gap"] for text, tidy in texts.items() if (found := _LETTERED.fullmatch(tidy))}
    if lettered and any(_LETTERED.fullmatch(tidied(text)) for text in others):
        return set(lettered)
    either = {
        text for text, tidy in texts.items() if _COULD_BE_EITHER.fullmatch(tidy) or lettered.get(text, " ") != " "
    }
    if 2 * len(either) >= len(texts):
        return either
    return {text for text in either if texts[text].isdigit() and len(texts[text]) > _LONGEST_COUNT}
