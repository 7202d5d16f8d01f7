"""The lines and sections of an MPS file, free or in fixed columns."""

from __future__ import annotations

import re

from fracopt._files.dialects import LISTS_UNUSED_VARIABLES, refuse_dropped_constraints, writer_of
from fracopt._files.draft import Draft
from fracopt._files.faults import Fault, Unsupported
from fracopt._files.mps.columns import BATCH
from fracopt._files.mps.records import Records
from fracopt._files.text import line_at, lines_of
from fracopt._files.typos import likely_typo

_REFUSED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), "quadratic terms"),
    **dict.fromkeys(("SOS", "SETS"), "SOS sets"),
    **dict.fromkeys(("LAZYCONS", "USERCUTS"), "lazy constraints and user cuts"),
    **dict.fromkeys(("GENCONS", "PWLOBJ"), "general constraints and piecewise objectives"),
    **dict.fromkeys(("NLCONS", "NLOBJ"), "nonlinear constraints and objectives"),
    "INDICATORS": "indicator constraints",
    "CSECTION": "cones",
}
_REFUSED_HEADING = re.compile(rf"\n({'|'.join(_REFUSED)})(?!\S)")
_PREAMBLE = ("NAME", "OBJSENSE", "OBJNAME")
_DATA = ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS")
_SECTIONS = (*_PREAMBLE, *_DATA, "ENDATA")
_FIXED_FIELDS = [(1, 3), (4, 12), (14, 22), (24, 39), (39, 47), (49, None)]
_MOST_FIELDS = 8  # the rest of a line stays whole, as it is a comment or a fault
# PuLP 3 states "maximise" only in a comment. PuLP 4 writes the same comment over an objective that
# it has negated, and only its one-digit exponents tell its files apart.
_BY_PULP_4 = re.compile(r"\d\.\d{12}e-?\d\b")


def parse_mps(text: str, most_names: float) -> Draft:
    """Only blank fields and names with spaces need the fixed columns, so those are tried second."""
    writer, faults = writer_of(text), []
    for is_fixed in (False, True):
        try:
            draft = _parse(text, Records(Draft(most_names), writer), is_fixed)
            break
        except Fault as fault:
            if fault.line is None:
                raise
            faults.append(fault.with_traceback(None))
    else:
        # SCIP repeats entries in a quadratic model, and that fault would hide the true cause.
        if found := _REFUSED_HEADING.search(text):
            raise Unsupported(_REFUSED[found[1]], line_at(text, found.end()))
        raise max(faults, key=lambda fault: fault.line or 0)
    if writer == "SCIP":
        refuse_dropped_constraints(text, draft)
    if writer not in LISTS_UNUSED_VARIABLES and (typo := likely_typo(draft)):
        stray, meant = typo
        line = draft.origins[draft.columns[stray]]
        raise Fault(f"{stray!r} is not among the COLUMNS. Did you mean {meant!r}?", line)
    return draft


def _parse(text: str, records: Records, is_fixed: bool) -> Draft:
    section, number, says_max = "NAME", 0, False
    read, is_free_data = records.start(section), False
    batch: list[str] = []
    try:
        for number, line in enumerate(lines_of(text), 1):
            fields = line.split(None, _MOST_FIELDS)
            # For speed, what can be neither a heading nor a comment is not examined further.
            is_plain = (
                is_free_data
                and (len(fields) > 2 or (len(fields) == 2 and len(fields[0]) == 1))
                and line[0] in " \t"
                and "*" not in line
                and "$" not in line
            )
            if is_plain and section == "COLUMNS" and len(fields) == 3:
                batch += fields
                if len(batch) >= BATCH:
                    records.columns.read_many(batch, number + 1)
                    batch = []
                continue
            if batch:
                records.columns.read_many(batch, number)
                batch = []
            if is_plain:
                read(fields, number)
            elif not fields or line[0] == "*" or fields[0] == "*":
                says_max = says_max or line.upper().startswith("*SENSE:MAX")
            elif heading := _heading(line, fields, section, number):
                section, is_free_data = heading, heading in _DATA and not is_fixed
                read = records.start(section)
                if section in _PREAMBLE[1:] and len(fields) > 1:
                    read(fields[1:], number)
            elif section != "ENDATA":
                if is_fixed and section in _DATA:
                    fields = _fixed_fields(
                        line, records.columns.name if section == "COLUMNS" else ""
                    )
                read(records.before_comment(fields), number)
    except Unsupported:
        records.columns.flush()  # a fault on an earlier line comes first
        raise
    except ValueError as error:
        records.columns.flush()
        raise Fault(str(error), number) from None
    if section != "ENDATA":
        records.columns.read_many(batch, number + 1)
        records.columns.flush()
        raise Fault("the file is cut off: it has no ENDATA", text.rstrip().count("\n") + 1)
    return records.finished("max" if says_max and not _BY_PULP_4.search(text) else "min")


def _heading(line: str, fields: list[str], section: str, number: int) -> str | None:
    """The section that this line opens, if it opens one."""
    word, is_alone = fields[0].upper(), len(fields) == 1
    stands_out = is_alone or (not line[0].isspace() and section != "COLUMNS")
    if word in _REFUSED and (stands_out or len(fields) == 2):
        raise Unsupported(_REFUSED[word], number)
    if section == "ENDATA":
        return None
    if word in _SECTIONS and (
        is_alone or section in _PREAMBLE or (word == "OBJSENSE" and stands_out)
    ):
        return word
    if section == "NAME" or (is_alone and section not in _PREAMBLE):
        raise ValueError(f"{fields[0]!r} is not a section of an MPS file")
    return None


def _fixed_fields(line: str, blank_name: str) -> list[str]:
    if (comment := line[14:40:25].find("$")) >= 0:  # it may open the third or the fifth field
        line = line[: 14 + 25 * comment]
    if (line[0] + line[3:4] + line[12:14] + line[22:24] + line[47:49]).strip():
        raise ValueError(
            "names with spaces and blank fields need fixed columns, and it is not in them"
        )
    fields = [line[start:end].strip() for start, end in _FIXED_FIELDS]
    fields[1] = fields[1] or blank_name
    return list(filter(None, fields))
