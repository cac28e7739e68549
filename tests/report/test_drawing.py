"""A drawing as PDF. That pdfLaTeX can include one is tested with the report's files."""

import io
import re
import zlib

from fontTools.ttLib import TTFont

from anchorproofs.report.drawing import Drawing


def test_a_pdf_holds_its_text_as_text_in_an_embedded_font_and_says_where_each_object_is():
    drawing = Drawing(100, 50)
    drawing.text((5, 20), "λ) Erdős 中", 9)
    pdf = drawing.pdf()
    page, _, glyphs, font = map(zlib.decompress, re.findall(rb"(?s)>>\nstream\n(.*?)\nendstream", pdf))
    shown = bytes.fromhex(re.search(r"<(\w+)> Tj", page.decode())[1]).decode("utf-16-be")
    assert shown == "λ) Erdős \ufffd"
    font = TTFont(io.BytesIO(font))
    for code in map(ord, shown):
        assert font.getGlyphName(int.from_bytes(glyphs[2 * code : 2 * code + 2])) == font.getBestCmap()[code]
    offsets = map(int, re.findall(rb"(\d{10}) 00000 n", pdf))
    assert [pdf[offset:].split(b" 0 obj")[0] for offset in offsets] == [b"%d" % k for k in range(1, 11)]
