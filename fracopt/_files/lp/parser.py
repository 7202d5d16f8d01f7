"""The CPLEX LP format, with a quotient allowed as the objective."""

from __future__ import annotations

import math
import re

import numpy as np

from fracopt._files import dialects
from fracopt._files.draft import CONSTANT, LOWER, UPPER, Draft, Sides, Terms
from fracopt._files.faults import Fault, Unsupported
from fracopt._files.lp.tokens import COMMENT, Tokens
from fracopt._files.text import column_at, line_at
from fracopt._files.typos import likely_typo

_REFUSED = {
    "semi": "semi-continuous variables",
    "sos": "SOS sets",
    "nonlinear": "nonlinear constraints and objectives",
    "extras": "lazy constraints, user cuts, general constraints and piecewise objectives",
}
_BREAK_BETWEEN_TERMS = re.compile(r"[^\s+\-−](?:[^\S\n]*+\n)++([^\S\n]*+)(?=\S)")


def parse_lp(text: str, most_names: float) -> Draft:
    text = dialects.with_constant_apart(text, dialects.writer_of(text))
    draft = Draft(most_names)
    tokens = Tokens(text, draft)
    if dialects.is_lp_solve(text):
        raise Fault(
            "this is lp_solve's LP dialect, and only CPLEX's is read. "
            "Convert it with: lp_solve -S3 model.lp -wfmps model.mps"
        )
    if tokens.writer == "SCIP":
        dialects.refuse_left_out_constraints(text)
    _sections(tokens, draft)
    dialects.refuse_hyphenated_names(text, tokens.before_hyphens)
    if tokens.writer == "OR-Tools":  # it states every lower bound but minus infinity, even zero
        np.frombuffer(draft.bounds[LOWER])[draft.is_unset(LOWER) & ~draft.is_unset(UPPER)] = -np.inf
    if tokens.writer not in dialects.LISTS_UNUSED_VARIABLES and (typo := likely_typo(draft)):
        stray, meant = typo
        raise Fault(
            f"{stray!r} is in no row. Did you mean {meant!r}? If not, add + 0 {stray} to a row",
            line_at(text, draft.origins[draft.columns[stray]]),
        )
    return draft


def _sections(tokens: Tokens, draft: Draft) -> None:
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


def _objective(tokens: Tokens, draft: Draft) -> None:
    if tokens.kind == "label":
        tokens.take()
    if tokens.text.startswith("multi-objectives", tokens.start):
        raise Unsupported("several objectives", tokens.line)
    draft.numerator, is_one_factor = _factor(tokens)
    slash_line = tokens.line if tokens.word == "/" else 0
    if tokens.skip("/"):
        draft.denominator, is_one_too = _factor(tokens)
        if not (is_one_factor and is_one_too and draft.numerator and draft.denominator):
            reason = f"write the quotient as (numerator) / (denominator){tokens.name_hint}"
            raise Fault(reason, slash_line)
        if tokens.kind == "sign":
            raise Unsupported("terms or further ratios added to a quotient", tokens.line)
    if comment := dialects.glpk_constant(tokens.text, tokens.start):
        if draft.denominator is not None or CONSTANT in draft.numerator:
            raise Fault(
                "GLPK put the objective's constant into this comment, but the objective has been "
                "edited. Write the constant where it belongs, and remove the comment",
                line_at(tokens.text, comment.end()),
            )
        draft.numerator[CONSTANT] = float(comment[1])


def _factor(tokens: Tokens) -> tuple[Terms, bool]:
    """An expression, and whether a division beside it plainly applies to all of it."""
    if not tokens.skip("("):
        terms = tokens.expression()
        return terms, len(terms) == 1
    terms = tokens.expression()
    if not tokens.skip(")"):
        raise tokens.unexpected("+, - or )")
    return terms, True


def _limit(sides: Sides, place: int, relation: int, value: float) -> None:
    if relation >= 0:
        sides[LOWER][place] = value
    if relation <= 0:
        sides[UPPER][place] = value


def _row(tokens: Tokens, draft: Draft) -> None:
    if tokens.resume(tokens.runs.rows(tokens.start)):
        return
    name, label = f"row {len(draft.rows) + 1}", None
    if tokens.kind == "label":
        label, name = tokens.start, tokens.take()
    first, row = tokens.start, draft.add_row(name, -math.inf, math.inf)
    terms, relation = tokens.expression(), tokens.relation()
    if list(terms) == [CONSTANT]:
        _limit(draft.sides, row, -relation, terms[CONSTANT])
        start, terms = tokens.start, tokens.expression()
        if tokens.kind == "relation":
            _require_one_range(tokens, start, label)
            if tokens.relation() != relation or not relation:
                raise Fault("the two relations of a range must point the same way", tokens.line)
            _limit(draft.sides, row, relation, tokens.number())
    else:
        _limit(draft.sides, row, relation, tokens.number())
    if not (tokens.starts_a_line or tokens.at_section or tokens.kind == "label"):
        raise tokens.unexpected("a new line after the number that ends the row")
    constant = terms.pop(CONSTANT, 0.0)
    if not math.isfinite(constant):
        raise Fault("a term is infinite", line_at(tokens.text, first))
    if constant:
        draft.constants[row] = constant
        for side in draft.sides:
            side[row] -= constant
    draft.add_entries([row] * len(terms), list(terms), list(terms.values()))


def _require_one_range(tokens: Tokens, start: int, label: int | None) -> None:
    """`4 >= x` and then the line `-y >= 2` are two rows as much as they are one range."""
    middle = re.sub(COMMENT, "", tokens.text[start : tokens.start])
    for found in _BREAK_BETWEEN_TERMS.finditer(middle):
        if label is None or len(found[1]) < column_at(tokens.text, label):
            raise Fault(
                "this could be a new row, or go on with the range above. Give a new row a label; "
                "give a range a label and indent its further lines",
                line_at(tokens.text, start) + middle.count("\n", 0, found.end()),
            )


def _bound(tokens: Tokens, draft: Draft) -> None:
    # CBC writes `x <= 3` and then `x Free` for a variable that has only an upper bound.
    free_lifts_upper = tokens.writer != "CBC"
    if tokens.resume(tokens.runs.bounds(tokens.start, free_lifts_upper)):
        return
    if tokens.kind == "name":
        column = tokens.variable()
        if tokens.word.lower() == "free":
            tokens.take()
            _limit(draft.bounds, column, 1, -math.inf)
            if free_lifts_upper:
                _limit(draft.bounds, column, -1, math.inf)
            return
    else:
        value, relation, column = tokens.number(), tokens.relation(), tokens.variable()
        _limit(draft.bounds, column, -relation, value)
        if tokens.kind != "relation":
            return
    _limit(draft.bounds, column, tokens.relation(), tokens.number())


def _integers(tokens: Tokens, draft: Draft) -> list[int]:
    columns, end = tokens.runs.variables(tokens.start)
    if not tokens.resume(end):
        columns = [tokens.variable()]
    draft.integers.update(columns)
    return columns


def _binaries(tokens: Tokens, draft: Draft) -> None:
    lower, upper = draft.bounds
    for column in _integers(tokens, draft):
        # In this order, max and min pass over a bound that is UNSET.
        lower[column], upper[column] = max(0.0, lower[column]), min(1.0, upper[column])


_READERS = {"rows": _row, "bounds": _bound, "general": _integers, "binary": _binaries}
