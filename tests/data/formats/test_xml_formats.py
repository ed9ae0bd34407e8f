"""PASCAL VOC, WTW and cTDaR."""

import pytest

from oghf.data.formats import LabelError, read_labels
from oghf.data.labels import Slot

VOC = """<?xml version="1.0" encoding="UTF-8"?>
<annotation><filename>old name.png</filename><size><width>200</width><height>100</height></size>
<object><name>tête</name>
<bndbox><xmin>10.5</xmin><ymin>20</ymin><xmax>50</xmax><ymax>40</ymax></bndbox></object>
</annotation>"""
WTW = """<annotation><object><name>box</name><bndbox>
<xmin>9</xmin><ymin>20</ymin><xmax>50</xmax><ymax>43</ymax>
<x1>10</x1><y1>20</y1><x2>50</x2><y2>22</y2><x3>49</x3><y3>43</y3><x4>9</x4><y4>40</y4>
<startcol>1</startcol><endcol>3</endcol><startrow>0</startrow><endrow>0</endrow><tableid>1</tableid>
</bndbox></object></annotation>"""
CTDAR = """<document filename="a.png">
<table><Coords points="1,1 1,90 90,90 90,1"/></table>
<table><Coords points="100,1 100,90 190,90 190,1"/>
<cell start-row="1" end-row="2" start-col="0" end-col="0"><Coords points="100,1 100,9 120,9 120,1"/>
<content>R&amp;D</content></cell>
<cell start-row="1" start-col="1"><Coords points="120,1 120,9 150,9 150,1"/></cell>
</table></document>"""


@pytest.mark.parametrize(
    "content",
    [
        VOC,
        "\n\n" + VOC,
        VOC.encode("utf-16"),
        VOC.replace("UTF-8", "windows-1252").encode("cp1252"),
        VOC.replace("10.5", " 10,5 "),
        VOC.replace("<annotation>", '<annotation xmlns="urn:example"><!-- checked -->'),
        VOC.replace("bndbox", "BndBox").replace("tête", "<![CDATA[tête]]>"),
    ],
)
def test_voc_however_it_was_saved(put, content):
    picture = put("a.png")
    (image,) = read_labels(put("a.xml", content))
    assert image.path == picture
    assert [(label.category, label.polygon.tolist()) for label in image.labels] == [
        ("tête", [[10.5, 20], [50, 20], [50, 40], [10.5, 40]])
    ]


def test_wtw_gives_corners_a_slot_and_a_table(put):
    put("a.png")
    (label,) = read_labels(put("a.xml", WTW))[0].labels
    assert label.polygon.tolist() == [[10, 20], [50, 22], [49, 43], [9, 40]]
    assert (label.category, label.slot, label.table) == ("cell", Slot(0, 1, 1, 3), 1)


def test_ctdar_gives_tables_and_their_cells(put):
    put("a.png")
    labels = read_labels(put("a.xml", CTDAR))[0].labels
    assert [(label.category, label.table, label.slot, label.text) for label in labels] == [
        ("table", 0, None, None),
        ("table", 1, None, None),
        ("cell", 1, Slot(1, 0, 2, 1), "R&D"),
        ("cell", 1, Slot(1, 1), None),
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (VOC.replace("<ymax>40</ymax>", ""), "a.xml:3: ymax is missing"),
        (VOC.replace("tête", ""), "a.xml:3: <name> is missing"),
        ("\n" + VOC.replace(">50<", ">5<"), "a.xml:4: the box has a negative width"),
        (VOC[:-20], "a.xml:4: not valid XML"),
        (CTDAR.replace('end-row="2"', 'end-row="0"'), "a.xml:4: end-row is 0"),
        (CTDAR.replace("150,9 150,1", ""), "a.xml:6: the outline has 2 points"),
    ],
)
def test_a_fault_names_its_line(put, content, cause):
    put("a.png")
    with pytest.raises(LabelError, match=cause):
        read_labels(put("a.xml", content))


def test_an_entity_does_not_bring_in_another_file(put):
    put("a.png")
    other = put("other.txt", "private")
    doctype = f'<!DOCTYPE document [<!ENTITY other SYSTEM "{other.as_uri()}">]>'
    assert read_labels(put("a.xml", doctype + CTDAR.replace("R&amp;D", "&other;")))[0].labels[2].text == "&other;"
