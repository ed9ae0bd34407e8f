from datetime import date
from decimal import Decimal

import pytest
from babel.dates import format_date
from babel.numbers import format_currency, format_decimal, format_percent, get_territory_currencies
from hypothesis import given, settings
from hypothesis import strategies as st

from oghf import InputError
from oghf.errors import InputWarning
from oghf.values import interpret, valid_locale
from oghf.values.dates import parse_date
from oghf.values.numbers import parse_number

LOCALES = [
    *("en_US", "en_GB", "en_IN", "en_ZA", "de_DE", "de_AT", "de_CH", "fr_FR", "fr_CA", "es_ES", "es_MX", "it_IT"),
    *("pt_BR", "nl_NL", "sv_SE", "nb_NO", "da_DK", "fi_FI", "pl_PL", "cs_CZ", "hu_HU", "ru_RU", "uk_UA", "tr_TR"),
    *("ja_JP", "zh_CN", "ko_KR", "he_IL", "id_ID"),
]


def column(*texts, heading="Figure"):
    return [[heading], *([text] for text in texts)]


def values(document, table=0):
    return [cell.value for cell in document.tables[table].cells if cell.row > 0]


def decimals(*texts):
    return [text and Decimal(text) for text in texts]


@pytest.mark.parametrize(
    ("text", "value", "number_format"),
    [
        *((text, "1234.50", "#,##0.00") for text in ["1,234.50", "1.234,50", "1 234,50", "1'234.50", "1\u202f234,50"]),
        ("١٬٢٣٤٫٥٠", "1234.50", "#,##0.00"),
        ("1,23,456", "123456", r"#\,##\,##0"),
        ("(1,234.5)", "-1234.5", '#,##0.0;"("#,##0.0")"'),
        ("12.50-", "-12.50", '0.00;0.00"-"'),
        ("−7", "-7", '0;"−"0'),
        ("-7", "-7", "0"),
        ("+7", "7", '"+"0;-0'),
        ("$ (14,289)", "-14289", '"$ "#,##0;"$ ("#,##0")"'),
        ("-$5", "-5", '"$"0;"-$"0'),
        ("12,50 €", "12.50", '0.00" €"'),
        ("USD 100", "100", '"USD "0'),
        ("CHF-12.50", "-12.50", '"CHF"0.00;"CHF-"0.00'),
        ("Rs.100", "100", '"Rs."0'),
        ("CHF 12.–", "12", '"CHF "0".–"'),
        ("12.5 %", "0.125", '0.0" "%'),
        (".5", "0.5", "#.0"),
        ("1,234.50*", "1234.50", '#,##0.00"*"'),
        ("98.5²", "98.5", '0.0"²"'),
    ],
)
def test_a_number_has_its_value_and_its_look(read, text, value, number_format):
    assert values(read(column(text))) == [Decimal(value)]
    assert (Decimal(value), number_format) in parse_number(text).meanings.values()


@pytest.mark.parametrize(
    "text",
    [
        *("007", "+49 30 1234567", "+4930123456", "(555) 123-4567", "555-1234", "4111111111111111", "0044 1234"),
        *("4111 1111 1111 1111", "DE89 3704 0044", "192.168.100.200", "1.2.10", "12-15", "2020-", "65+", "10³", "1e5"),
        *("A12", "INV-204", "PEN-104", "12 kg", "3/4", "12:30", "12\n345", "--5", "(5", "=1+1", "31/02/2025"),
    ],
)
def test_what_is_no_number_stays_text(read, text):
    assert values(read(column(text))) == [None]


@pytest.mark.parametrize(
    "rows",
    [
        column("007", "120", "305"),
        column("NF-8172", "KN-6914", "FT-3009", "USD-12"),
        column("AB 12", "RM 101"),
        column("KR2041", "TL17"),
        column("10115", "80331", heading="Zip"),
        column("55501234", "55509876", heading="Account no."),
        column("612 345 678", "698 765 432", "655 111 222"),
        column("20-45-77", "10-11-12", "40-47-84", "60-16-13"),
    ],
)
def test_a_column_of_codes_stays_text_as_a_whole(read, rows):
    assert set(values(read(rows))) == {None}


def test_dashes_and_footnotes_do_not_spoil_a_column(read):
    document = read(column("1.234", "–", "2.500,5*", "n/a", "7"))
    assert values(document) == decimals("1234", None, "2500.5", None, "7")


@pytest.mark.parametrize(
    ("other", "value"), [("2.5", "1234"), ("2,5", "1.234"), ("1,000,000", "1234"), ("729", "1234"), ("0,125", "1.234")]
)
def test_the_column_settles_a_separator(read, other, value):
    assert values(read(column("1,234", other)))[0] == Decimal(value)


def test_a_column_goes_before_its_table_and_a_table_before_the_document(read):
    mixed = [["a", "b"], ["1,234", "1,234"], ["2.5", "2,5"]]
    assert values(read(mixed))[:2] == decimals("1234", "1.234")
    document = read([["a", "b"], ["1,234", "2,5"]], column("1,234"), column(*["1.5"] * 9))
    assert (values(document, 0)[0], values(document, 1)[0]) == (Decimal("1.234"), 1234)


@pytest.mark.parametrize(
    ("text", "settled"),
    [
        ("1,234", {"en_US": 1234, "de_DE": Decimal("1.234")}),
        ("03/04/2025", {"en_US": date(2025, 3, 4), "en_GB": date(2025, 4, 3)}),
    ],
)
def test_what_is_ambiguous_stays_text_until_a_locale_settles_it(read, typed_document, text, settled):
    document = typed_document(column(text, text))
    with pytest.warns(InputWarning, match=rf"^photo\.jpg: 2 cells such as '{text}'.*--locale") as caught:
        interpret(document, locale="auto")
    assert (len(caught), values(document)) == (1, [None, None])
    assert {locale: values(read(column(text), locale=locale))[0] for locale in settled} == settled


def test_a_locale_that_does_not_fit_is_reported(typed_document):
    document = typed_document(column("1,234.50"))
    with pytest.warns(InputWarning, match="de_DE does not write so"):
        interpret(document, locale="de_DE")
    assert values(document) == [None]


@pytest.mark.parametrize(
    ("text", "number_format"),
    [
        ("2025-03-04", 'yyyy"-"mm"-"dd'),
        ("4.3.2025", 'd"."m"."yyyy'),
        ("March 4th, 2025", 'mmmm" "d", "yyyy'),
        ("04-Mar-25", 'dd"-"mmm"-"yy'),
        ("4. März 2025", 'd". "mmmm" "yyyy'),
        ("2025年3月4日", 'yyyy"年"m"月"d"日"'),
    ],
)
def test_a_date_has_its_value_and_its_look(read, text, number_format):
    assert values(read(column(text))) == [date(2025, 3, 4)]
    assert parse_date(text)["dmy"].number_format == number_format


def test_one_date_settles_the_order_of_the_others(read):
    assert values(read(column("03/04/25", "03/25/25")))[0] == date(2025, 3, 4)
    assert values(read(column("03/04/2025"), column("25/03/2025")))[0] == date(2025, 4, 3)


@pytest.mark.parametrize("locale", LOCALES)
def test_what_a_locale_prints_is_read_back(typed_document, locale):
    currency = get_territory_currencies(locale[-2:])[0]

    @settings(max_examples=12)
    @given(st.integers(-(10**11), 10**11), st.dates(date(1950, 1, 1), date(2049, 12, 31)))
    def read_back(cents, day):
        amount, share = Decimal(cents).scaleb(-2), Decimal(cents % 2000).scaleb(-3)
        printed = {
            format_decimal(amount, "#,##0.00", locale): amount,
            format_currency(amount, currency, locale=locale, currency_digits=False): amount,
            format_currency(amount, currency, locale=locale, currency_digits=False, format_type="accounting"): amount,
            format_percent(share, locale=locale, decimal_quantization=False): share,
        }
        dates = {format_date(day, length, locale): day for length in ("short", "medium", "long")}
        for name, wanted in ((locale, printed | dates), ("auto", {next(iter(printed)): amount})):
            document = typed_document([[""] * len(wanted), list(wanted)])
            interpret(document, locale=name)
            assert dict(zip(wanted, values(document), strict=True)) == wanted

    read_back()


@given(st.text("0123456789.,' ()-−+%$€/*²aM\n\"", max_size=14))
def test_no_text_breaks_a_parser_or_a_number_format(text):
    number = parse_number(text)
    for meaning in [*(number.meanings.values() if number else ()), *parse_date(text).values()]:
        assert meaning.number_format.count('"') % 2 == 0


def test_a_locale_is_known_by_its_usual_spellings():
    assert [valid_locale(name) for name in ("AUTO", "de-DE", "de_DE.UTF-8", "fr")] == ["auto", "de_DE", "de_DE", "fr"]
    for name in ("", "xx_YY", "German", "../en", 5):
        with pytest.raises(InputError, match="locale is"):
            valid_locale(name)
