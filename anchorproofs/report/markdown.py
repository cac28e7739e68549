"""The report as Markdown. Whatever a user may have written passes through `_text` or `_code`."""

import html
import re
from collections.abc import Iterator
from dataclasses import replace

from anchorproofs.report.figures import Drawn, of_the_headline
from anchorproofs.report.ratios import COLUMNS
from anchorproofs.report.summary import Audit, counted
from anchorproofs.report.view import Case, Claim, Math, Part, Phrase, View


def to_markdown(view: View, pictures: list[Drawn], drawn: list[list[Drawn]]) -> str:
    lines = [f"# {view.TITLE}", "", " ".join(view.tallies), ""]
    lines += [f"- **{_text(claim.title)}, {claim.verdict_words}:** {_text(claim.fault)}" for claim in view.faults]
    lines += [f"- **A mutant survived:** {_text(survivor)}" for survivor in view.survivors]
    lines += [*map(_figure, pictures), "", *_bounds(view)]
    if view.on_trees:
        trees = (_figure(replace(tree, part=None)) for tree in of_the_headline(view.headline_places, drawn))
        lines += [f"## {view.TREES_HEADING}", "", f"**{view.on_trees}**", *trees, ""]
    for heading, claims in view.sections.items():
        lines += _folded(heading, [line for claim in claims for line in _claim(claim, drawn[claim.index])])
    lines += _folded("Derivations", list(_derivations(view)))
    lines += _folded("Audit", list(_audit(view.audit)) if view.audit else [])
    return "\n".join([*lines, view.provenance, ""])


def _bounds(view: View) -> Iterator[str]:
    if not view.bounds:
        return
    columns = (f"{column.label} ({column.note})" for column in COLUMNS)
    yield from _head("Bound", "Statement", "Verdict", *columns, "Sharper bound (proved)")
    for heading, bounds in view.bounds.items():
        yield _row(f"**{heading}**")
        for bound in bounds:
            (name, sharper), cells = bound.proved_sharper, (_text(cell.words) for cell in bound.ratios.cells)
            better = _typeset([*sharper, f"({name})"] if name else sharper)
            yield _row(_text(bound.title), _typeset(bound.stated + bound.scope), bound.verdict, *cells, better)
    yield from ("", *(f"- **{label}.** {meaning}" for label, meaning in view.KEY), "")


def _folded(heading: str, lines: list[str]) -> list[str]:
    return [f"<details><summary>{heading}</summary>", "", *lines, "", "</details>", ""] if lines else []


def _figure(figure: Drawn) -> str:
    which = "" if figure.part is None else f"Part {figure.part + 1}. "
    return f"\n![{which}{_text(figure.caption)}](plots/{figure.stem}.svg)"


def _claim(claim: Claim, figures: list[Drawn]) -> Iterator[str]:
    yield from (f"### {_text(claim.title)}: {claim.verdict_words}", "")
    for part in claim.parts:
        yield from _part(part)
    for step in claim.steps:
        yield f"- Step, {step.verdict}: {_stated(step)}"
        yield from _case("Counterexample", step.false_case)
    notes = {
        "Error": claim.error,
        "Standing": claim.standing,
        "Uses": ", ".join(claim.uses),
        "Rests on": "; ".join(claim.rests_on),
        "Remark": claim.remark,
    }
    yield from (f"- {label}: {_text(note)}" for label, note in notes.items() if note)
    if claim.audit:
        caught = "; ".join(claim.audit["models_caught"])
        models = f". Catches {caught}" if caught else claim.models_skipped and f"; {claim.models_skipped}"
        yield f"- Audit: {claim.mutants_refuted} mutants refuted{models}"
    yield from (*map(_figure, figures), "")


def _part(part: Part) -> Iterator[str]:
    yield f"- **{part.verdict}**: {_stated(part)}"
    yield from _case("Counterexample", part.false_case)
    yield from _case("Worst found" if part.false_case else "Tightest found", part.tightest_case)
    yield from (f"  - {_text(fact.label)}: {_text(fact.words)}" for fact in part.ratios.facts)
    yield from (f"  - Sharper, and proved: {_text(sharper.title)}" for sharper in part.improvements)
    yield from (f"  - {label}: {_text(note)}" for label, note in part.notes.items())
    if part.command:
        yield f"  - Reproduce: {_code(part.command)}"
    if steps := part.justified_steps:
        yield from (f"  - <details><summary>outline, {counted(len(steps), 'step')}</summary>", "")
        yield from (f"    {k}. {_code(text)}, by {_text(reason)}" for k, (text, reason) in enumerate(steps, 1))
        yield from ("", "    </details>", "")


def _stated(part: Part) -> str:
    return _typeset(part.stated + part.scope) + (f" ({_text(part.name)})" if part.name else "")


def _case(label: str, case: Case | None) -> Iterator[str]:
    if case:
        yield f"  - {label}: {_code(case.setting)}; left {_code(case.left)}, right {_code(case.right)}"


def _derivations(view: View) -> Iterator[str]:
    if view.derivations:
        yield from (view.DERIVATIONS_CAVEAT, "")
    for topic, derivations in view.derivations.items():
        yield from (f"### {_text(topic)}", "", *_head("quantity", "derived", "the paper's", "where", "check"))
        for derivation in derivations:
            formulas = map(_typeset, [derivation.subject, derivation.by_sympy, derivation.in_the_paper])
            yield _row(*formulas, _text(derivation.place), f"**{derivation.verdict}**: {_text(derivation.in_words)}")
        yield ""


def _audit(audit: Audit) -> Iterator[str]:
    yield from (f"{audit.refuted} mutants were refuted, and {len(audit.survivors)} survived.", "")
    yield from (f"- {model}: caught by {_text(', '.join(names))}" for model, names in audit.caught.items() if names)


def _head(*columns: str) -> list[str]:
    return [_row(*columns), _row(*("---" for _ in columns))]


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def _typeset(phrase: Phrase) -> str:
    """A phrase with its formulas as GitHub reads them. A bar would end a table's cell."""
    return " ".join(
        "$`" + item.latex.replace("|", r"\vert ").strip() + "`$" if isinstance(item, Math) else _text(item)
        for item in phrase
    )


def _text(text: str) -> str:
    escaped = re.sub(r"[\\`*_\[\]|#~$!@]|(?<=www)\.|:(?=//)", r"\\\g<0>", " ".join(text.split()))
    return html.escape(escaped, quote=False)


def _code(text: str) -> str:
    """A code span, fenced by more backticks than the text has in a row."""
    line = " ".join(text.split())
    fence = "`" + max(re.findall("`+", text), key=len, default="")
    return f"`{line}`" if fence == "`" else f"{fence} {line} {fence}"
