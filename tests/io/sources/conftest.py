import pytest

from oghf.io.sources.pages import read_pages


def stream(content, entries=""):
    return f"<<{entries}/Length {len(content)}>>\nstream\n{content}\nendstream"


def font_that_means(meanings):
    """Helvetica, whose letters stand for other characters, so that no font of their script is needed."""
    pairs = " ".join(f"<{ord(code):02x}> <{text.encode('utf-16-be').hex()}>" for code, text in meanings.items())
    ranges = "1 begincodespacerange <00> <ff> endcodespacerange"
    return stream(f"begincmap {ranges} {len(meanings)} beginbfchar {pairs} endbfchar endcmap")


@pytest.fixture(scope="session")
def drawn_pdf():
    """Make a page of 288 x 216 pt. /F is Helvetica, /U the same with other `meanings`, /Z and /W are fonts of signs.

    /T is a Type 3 font, /Half is translucent, /Marker multiplies, /Off is a hidden layer, and /X draws `form`.
    `annotations` are pairs of a dictionary's entries and an appearance, or None.
    """

    def make(content, page="", form="", meanings=None, annotations=()):
        helvetica = "/Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding"
        fonts = (
            f"/Font<</F<<{helvetica}>>/U<<{helvetica}/ToUnicode 5 0 R>>/Z<</Type/Font/Subtype/Type1"
            "/BaseFont/ZapfDingbats>>/W<</Type/Font/Subtype/TrueType/BaseFont/ABCDEF+Wingdings-Regular/FirstChar 32"
            f"/LastChar 255/Widths[{'800 ' * 224}]/ToUnicode 5 0 R>>"
            "/T<</Type/Font/Subtype/Type3/FontMatrix[1 0 0 1 0 0]/FontBBox[0 0 50 72]/CharProcs<</a 8 0 R>>"
            "/Encoding<</Differences[97/a]>>/FirstChar 97/LastChar 97/Widths[60]/ToUnicode 5 0 R>>>>"
        )
        states = "/ExtGState<</Half<</ca .3/CA .3>>/Marker<</BM/Multiply>>>>"
        listed = " ".join(f"{9 + 2 * index} 0 R" for index in range(len(annotations)))
        fields = f"/AcroForm<</Fields[{listed}]/DA(/F 10 Tf 0 g)/DR<<{fonts}>>>>" * ("Widget" in str(annotations))
        objects = [
            f"<</Type/Catalog/Pages 2 0 R/OCProperties<</OCGs[7 0 R]/D<</OFF[7 0 R]>>>>{fields}>>",
            "<</Type/Pages/Count 1/Kids[3 0 R]/MediaBox[0 0 288 216]>>",
            f"<</Type/Page/Parent 2 0 R/Contents 4 0 R/Annots[{listed}]{page}"
            f"/Resources<<{fonts}{states}/XObject<</X 6 0 R>>/Properties<</Off 7 0 R>>>>>>",
            stream(content),
            font_that_means(meanings or {"a": "a"}),
            stream(form, f"/Subtype/Form/BBox[0 0 200 200]/Matrix[1 0 0 1 5 0]/Resources<<{fonts}>>"),
            "<</Type/OCG/Name(off)>>",
            stream("60 0 0 0 50 72 d1 0 0 50 72 re f"),
        ]
        for entries, appearance in annotations:
            look = f"{len(objects) + 2} 0 R"
            look = (
                "" if appearance is None else f"/AP<</N<</Yes {look}>>>>" if "/Btn" in entries else f"/AP<</N {look}>>"
            )
            objects.append(f"<</Type/Annot/P 3 0 R{entries}{look}>>")
            objects.append(stream(appearance or "", f"/Subtype/Form/BBox[0 0 60 16]/Resources<<{fonts}>>"))
        text, index = "%PDF-1.5\n", f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
        for number, body in enumerate(objects, 1):
            index += f"{len(text):010} 00000 n \n"
            text += f"{number} 0 obj\n{body}\nendobj\n"
        end = f"trailer\n<</Size {len(objects) + 1}/Root 1 0 R>>\nstartxref\n{len(text)}\n%%EOF\n"
        return (text + index + end).encode("cp1252")

    return make


@pytest.fixture(scope="session")
def drawn_page(drawn_pdf):
    def read(content, text="auto", **options):
        (page,) = read_pages(drawn_pdf(content, **options), text=text)
        return page

    return read
