"""A drawing as PDF. That pdfLaTeX can include one is tested with the report's files."""

import re

from anchorproofs.report.drawing import Drawing


def pdf(text):
    drawing = Drawing(100, 50)
    drawing.text((5, 20), text, 9)
    return drawing.pdf()


def test_a_pdf_embeds_its_only_font_as_truetype_and_depends_on_nothing_drawn_before():
    first = pdf("λ) Erdős 中")
    assert b"/FontFile2" in first and b"/ToUnicode" in first
    assert re.findall(rb"/BaseFont /(?:\w+\+)?(\S+)", first) == [b"DejaVuSans"]
    assert pdf("ρ") != first == pdf("λ) Erdős 中")
