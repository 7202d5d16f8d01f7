"""The CPLEX LP format, with a quotient allowed as the objective."""

from __future__ import annotations

import math
import re

from fracopt._errors import did_you_mean
from fracopt._files.draft import CONSTANT, Draft, Fault, Terms, Unsupported
from fracopt._files.lp_names import likely_typos
from fracopt._files.lp_tokens import COMMENT, Tokens
from fracopt._files.text import column_at, line_at

_REFUSED = {
    "semi": "semi-continuous variables",
    "sos": "SOS sets",
    "extras": "lazy constraints, user cuts, general constraints and piecewise objectives",
}
_BREAK_BETWEEN_TERMS = re.compile(r"[^\s+\-−]\s*\n([^\S\n]*)(?=\S)")


def parse_lp(text: str) -> Draft:
    draft = Draft()
    tokens = Tokens(text, draft)
    if tokens.kind not in ("min", "max"):
        raise tokens.unexpected("Minimize or Maximize")
    draft.sense = tokens.kind
    tokens.take()
    _objective(tokens, draft)
    while tokens.kind != "end":
        section = tokens.kind
        if section not in (*_READERS, *_REFUSED):
            raise tokens.unexpected("+, -, or a section such as Subject To, Bounds or End")
        tokens.take()
        while not tokens.at_section:
            if section in _REFUSED:
                raise Unsupported(_REFUSED[section], tokens.line)
            _READERS[section](tokens, draft)
    tokens.take()
    if tokens.word:
        raise tokens.unexpected("nothing after End")
    for stray, meant in likely_typos(draft):
        raise Fault(
            f"{stray!r} is in no row. Did you mean {meant!r}? If not, add + 0 {stray} to a row",
            line_at(text, tokens.origins[stray]),
        )
    return draft


def _objective(tokens: Tokens, draft: Draft) -> None:
    if tokens.kind == "label":
        tokens.take()
    draft.numerator, is_one_factor = _factor(tokens)
    if tokens.skip("/"):
        draft.denominator, is_one_too = _factor(tokens)
        if not (is_one_factor and is_one_too and draft.numerator and draft.denominator):
            raise Fault("write the quotient as (numerator) / (denominator)", tokens.line)
        if tokens.kind == "sign":
            raise Unsupported("terms or further ratios added to a quotient", tokens.line)


def _factor(tokens: Tokens) -> tuple[Terms, bool]:
    """An expression, and whether a division beside it plainly applies to all of it."""
    if not tokens.skip("("):
        terms = tokens.expression()
        return terms, len(terms) == 1
    terms = tokens.expression()
    if not tokens.skip(")"):
        raise tokens.unexpected("+, - or )")
    return terms, True


def _limit(sides: list[float], relation: int, value: float) -> None:
    if relation >= 0:
        sides[0] = value
    if relation <= 0:
        sides[1] = value


def _row(tokens: Tokens, draft: Draft) -> None:
    name, indent = f"row {len(draft.rows) + 1}", math.inf
    if tokens.kind == "label":
        if tokens.word in draft.rows:
            raise Fault(f"the row name {tokens.word!r} is used twice", tokens.line)
        indent, name = column_at(tokens.text, tokens.start), tokens.take()
    first, sides = tokens.start, [-math.inf, math.inf]
    terms, relation = tokens.expression(), tokens.relation()
    if list(terms) == [CONSTANT]:
        _limit(sides, -relation, terms[CONSTANT])
        start, terms = tokens.start, tokens.expression()
        if tokens.kind == "relation":
            _require_one_range(tokens, start, indent)
            if tokens.relation() != relation or not relation:
                raise Fault("the two relations of a range must point the same way", tokens.line)
            _limit(sides, relation, tokens.number())
    else:
        _limit(sides, relation, tokens.number())
    if not (tokens.starts_a_line or tokens.at_section or tokens.kind == "label"):
        raise tokens.unexpected("a new line after the number that ends the row")
    constant = draft.constants[name] = terms.pop(CONSTANT, 0.0)
    if not math.isfinite(constant):
        raise Fault("a term is infinite", line_at(tokens.text, first))
    row = draft.add_row(name, sides[0] - constant, sides[1] - constant)
    for column, value in terms.items():
        draft.add_entry(row, column, value)


def _require_one_range(tokens: Tokens, start: int, label_column: float) -> None:
    """`4 >= x` and then the line `-y >= 2` are two rows as much as they are one range."""
    middle = re.sub(COMMENT, "", tokens.text[start : tokens.start])
    for found in _BREAK_BETWEEN_TERMS.finditer(middle):
        if len(found[1]) < label_column:
            raise Fault(
                "this could be a new row, or go on with the range above. Give a new row a label; "
                "give a range a label and indent its further lines",
                line_at(tokens.text, start) + middle.count("\n", 0, found.end()),
            )


def _bound(tokens: Tokens, draft: Draft) -> None:
    if tokens.kind == "name":
        bounds = draft.bounds[tokens.variable()]
        if tokens.word.lower() == "free":
            tokens.take()
            bounds[:] = -math.inf, math.inf
            return
    else:
        value, relation = tokens.number(), tokens.relation()
        bounds = draft.bounds[tokens.variable()]
        _limit(bounds, -relation, value)
        if tokens.kind != "relation":
            return
    _limit(bounds, tokens.relation(), tokens.number())


def _integer(tokens: Tokens, draft: Draft) -> int:
    if tokens.kind == "name" and tokens.word not in draft.columns:
        hint = did_you_mean(tokens.word, draft.columns)
        raise Fault(f"{tokens.word!r} is not a variable of the model.{hint}", tokens.line)
    column = tokens.variable()
    draft.integers.add(column)
    return column


def _binary(tokens: Tokens, draft: Draft) -> None:
    bounds = draft.bounds[_integer(tokens, draft)]
    bounds[:] = max(bounds[0], 0.0), min(bounds[1], 1.0)


_READERS = {"rows": _row, "bounds": _bound, "general": _integer, "binary": _binary}
