"""From the usual codes and names of languages to those of Tesseract's models."""

import re

from oghf.errors import InputError

# Tesseract's name, then the ISO 639 codes and the English names that mean it.
_LANGUAGES = """
    afr af afrikaans; amh am amharic; ara ar arabic; aze az azerbaijani; bel be belarusian; ben bn bengali;
    bod bo tibetan; bos bs bosnian; bul bg bulgarian; cat ca catalan; ces cs cze czech;
    chi_sim zh zho chi zh_cn zh_hans chinese; chi_tra zh_tw zh_hk zh_hant; cym cy welsh; dan da danish;
    deu de ger german; ell el gre greek; eng en english latin; est et estonian; eus eu basque;
    fas fa per persian farsi; fin fi finnish; fra fr fre french; gle ga irish; glg gl galician; guj gu gujarati;
    heb he iw hebrew; hin hi hindi devanagari; hrv hr croatian; hun hu hungarian; hye hy arm armenian;
    ind id indonesian; isl is icelandic; ita it italian; jpn ja japanese; kan kn kannada; kat ka geo georgian;
    kaz kk kazakh; khm km khmer; kir ky kyrgyz; kor ko korean hangul; lao lo; lav lv latvian; lit lt lithuanian;
    mal ml malayalam; mar mr marathi; mkd mk macedonian; mon mn mongolian; msa ms malay; mya my burmese;
    nep ne nepali; nld nl dut dutch; nor no nb nn norwegian; ori or odia; pan pa punjabi; pol pl polish;
    por pt portuguese; pus ps pashto; ron ro rum romanian; rus ru russian cyrillic; san sa sanskrit; sin si sinhala;
    slk sk slovak; slv sl slovenian; spa es spanish; sqi sq albanian; srp sr serbian; srp_latn sr_latn;
    swa sw swahili; swe sv swedish; tam ta tamil; tel te telugu; tgk tg tajik; tha th thai; tur tr turkish;
    uig ug uyghur; ukr uk ukrainian; urd ur urdu; uzb uz uzbek; vie vi vietnamese; yid yi yiddish
"""
_MODELS = {name: entry.split()[0] for entry in _LANGUAGES.split(";") for name in entry.split()}


def model_names(lang: str, installed: frozenset[str] = frozenset()) -> tuple[str, ...]:
    """Read codes such as `ru`, `el-GR`, `ara+eng` or `Hebrew`. Any other name is taken for a model's own."""
    names = [name.strip() for name in re.split("[+,]", lang)] if isinstance(lang, str) else [""]
    if not all(re.fullmatch(r"(script/)?[A-Za-z][\w-]*", name, re.ASCII) for name in names):
        raise InputError(f"lang is {lang!r}: expected a language's code such as 'ru', or several as in 'ar+en'")
    return tuple(dict.fromkeys(name if name in installed else _model_name(name) for name in names))


def is_known(model: str) -> bool:
    return _MODELS.get(model) == model


def _model_name(name: str) -> str:
    parts = name.lower().replace("-", "_").split("_")
    if parts[0] in _MODELS and len(parts[0]) == 3 and len(parts) > 1 and len(parts[1]) > 2:
        return "_".join(parts)  # one of Tesseract's variants, such as aze_cyrl
    return _MODELS.get("_".join(parts[:2])) or _MODELS.get(parts[0], name)
