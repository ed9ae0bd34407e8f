"""The few words that tell what a row, a column or a caption is, in the languages that have them here."""

import re


def _words(spaced: str, unspaced: str) -> re.Pattern[str]:
    return re.compile(rf"\b({spaced})\b|{unspaced}", re.IGNORECASE)


TOTAL = _words(
    r"(sub|sous|grand|del)?-?tota(l|ls|le|les|li|al|ux)|subtotaal|sum|summa|somme|suma|soma|\w*summe|\w*gesamt\w*"
    r"|(amount|balance) due|net (result|income|profit|loss|pay)"
    r"|razem|celkem|összesen|yhteensä|toplam|jumlah|i alt|итого|всего|разом|σύνολο",
    "合计|合計|总计|總計|小计|小計|합계|소계|المجموع|الإجمالي",
)
# A total that does not end its table.
INTERIM = _words(
    r"sub-?tota\w+|sous-total|zwischensumme|page|seite|carried|brought|forward|[bc]/f|übertrag|à reporter|suma y sigue",
    "小计|小計|소계",
)
QUANTITY = _words(
    r"qty|quantity|units|hours|hrs|pcs|menge|anzahl|qté|quantité|cantidad|cant|quantità|qtd|aantal|antal|ilość|кол-во",
    "数量|數量|수량",
)
CONTINUED = _words(
    r"continued|continuation|cont['’]?d|cont|fortsetzung|forts|suite|continuación|continua\w*|vervolg|продолжение",
    "续表|続き|계속",
)
