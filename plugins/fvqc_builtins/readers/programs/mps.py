"""Prepare an MPS file for SCIP, which reads a bad number as 0 and skips an unknown row."""

import math
import re

from framework import InputError
from fvqc_builtins.readers.notes import Notes, quoted
from fvqc_builtins.readers.programs.aliased import INFINITY, NUMBER, AliasedCopy

_ROW_SECTIONS = ("ROWS", "USERCUTS", "LAZYCONS")
_PRODUCT_SECTIONS = ("QUADOBJ", "QMATRIX", "QCMATRIX")
_HEAD_SECTIONS = ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME")
_REFUSED = {
    "GENCONS": "a general constraint",
    "PWLOBJ": "a piecewise-linear objective",
}
_LOGICAL = ("SOS", "INDICATORS")
_SECTIONS = {
    *(*_LOGICAL, *_ROW_SECTIONS, *_PRODUCT_SECTIONS, *_HEAD_SECTIONS, *_REFUSED),
    *("COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"),
}
# SCIP takes these in this order only, and the quadratic sections after them.
_ORDER = dict.fromkeys(_ROW_SECTIONS, 0) | {"COLUMNS": 1, "RHS": 2, "RANGES": 3, "BOUNDS": 4}
_NUMBER = re.compile(rf"[+-]?{NUMBER}")


def is_mps(text: str) -> bool:
    """Whether the `text` begins with a section of an MPS file."""
    first = re.search(r"(?m)^[ \t]*([^\s*]\S*)", text)
    return first is not None and first[1].upper() in (*_HEAD_SECTIONS, "ROWS")


def copy_mps(path: str, text: str) -> AliasedCopy:
    """The file in free format, with aliases for names and the sense in its proper place.

    Raises:
        InputError: If the `text` of the file at `path` is faulty or unsupported.
    """
    copy = AliasedCopy(path, text, "mps")
    # PuLP states the sense in a comment only.
    head = {"OBJSENSE": "MAX" if re.search(r"(?im)^\*SENSE: *Max", text[:4096]) else "MIN"}
    vectors: dict[str, str] = {}
    uppers: dict[str, str] = {}
    section, seen, named_at = "", set(), 0
    for number, line in enumerate(copy.original, start=1):
        fields = line.split()
        if not fields or fields[0].startswith("*"):
            continue
        if section == "ENDATA":
            left_out = f"the text after ENDATA is left out, from {quoted(line)} on"
            Notes().warn(
                f"{path}, line {number}", left_out, "If it is part of the model, move ENDATA."
            )
            break
        word = fields[0].upper()
        if word == "LAZYCONS" and fields[1:] in (["1"], ["2"], ["3"]):
            fields.pop()  # Gurobi writes a section for each level of laziness.
        titled = word in (*_HEAD_SECTIONS, "QCMATRIX") and not (section and line[0].isspace())
        if word in _SECTIONS and (len(fields) == 1 or titled):
            section, fields = "OBJSENSE" if word == "OBJSENS" else word, fields[1:]
            if section in seen and section not in ("QCMATRIX", "LAZYCONS"):
                raise copy.error(number, f"{section} comes a second time. Keep one.")
            seen.add(section)
            if section not in _HEAD_SECTIONS:
                _begin(copy, number, section, fields)
                continue
            if not fields or section == "NAME":
                continue
        if section in ("OBJSENSE", "OBJNAME") and len(fields) == 1:
            if section == "OBJSENSE" and fields[0].upper()[:3] not in ("MIN", "MAX"):
                raise copy.error(number, f"the sense is {quoted(fields[0])}. Use MIN or MAX.")
            head[section], named_at = fields[0], number if section == "OBJNAME" else named_at
        elif section == "SOS":
            _set_member(copy, number, line.replace(":", " ").split())
        elif section == "INDICATORS":
            if len(fields) != 4 or word != "IF" or fields[3] not in ("0", "1"):
                raise _malformed(copy, number, section)
            switch = copy.known(number, fields[2]), int(fields[3])
            copy.switches[_row(copy, number, fields[1])] = switch
        elif section in _REFUSED:
            raise copy.unsupported(number, _REFUSED[section])
        else:
            entry = _entry(copy, number, section, fields, vectors)
            for part in _keeping_upper(entry, uppers) if section == "BOUNDS" else [entry]:
                copy.add(number, " " + " ".join(part))
    if section != "ENDATA":
        raise copy.cut_off("ENDATA")
    if "RHS" not in seen:
        copy.add(number, "RHS")  # SCIP needs the section even if it is empty.
    _sort_sections(copy)
    # These may come anywhere in a file, and SCIP needs them first.
    lines = ["NAME model", "OBJSENSE", f" {head['OBJSENSE'].upper()[:3]}"]
    if "OBJNAME" in head:
        lines += ["OBJNAME", f" {_row(copy, named_at, head['OBJNAME'])}"]
        if f" N{lines[-1]}" not in copy.lines:
            raise copy.error(named_at, f"{quoted(head['OBJNAME'])} is no N row. Name one.")
    copy.lines[:0], copy.origins[:0] = lines, [1] * len(lines)
    return copy


def _keeping_upper(entry: list[str], uppers: dict[str, str]) -> list[list[str]]:
    """SCIP drops an integer's upper bound when a lower bound follows, so it is given again."""
    kind, vector, variable, *value = entry
    if kind not in ("LO", "LI", "MI"):
        uppers[variable] = value[0] if value else "1" if kind == "BV" else repr(INFINITY)
    elif variable in uppers:
        return [entry, ["UP", vector, variable, uppers[variable]]]
    return [entry]


def _set_member(copy: AliasedCopy, number: int, fields: list[str]) -> None:
    """A set's head, "S1 SOS name", or a member: perhaps the set's name, a variable and a weight."""
    member = len(fields) in (2, 3) and _NUMBER.fullmatch(fields[-1])
    if fields[0].upper() in ("S1", "S2") and not (member and fields[-2] in copy.variables):
        copy.begin_sos(number, fields[0], next((one for one in fields[1:] if one != "SOS"), ""))
    elif member and copy.sos:
        copy.sos[-1][1].append(copy.known(number, fields[-2]))
    else:
        raise _malformed(copy, number, "SOS")


def _sort_sections(copy: AliasedCopy) -> None:
    ranked, rank = [], 0.0
    for line, origin in zip(copy.lines, copy.origins, strict=True):
        if not line.startswith(" "):
            rank = _ORDER.get(line, math.inf)
        ranked.append((rank, line, origin))
    ranked.sort(key=lambda entry: entry[0])
    _, copy.lines, copy.origins = map(list, zip(*ranked, strict=True))


def _begin(copy: AliasedCopy, number: int, section: str, fields: list[str]) -> None:
    if section not in (*_REFUSED, *_LOGICAL):
        copy.add(number, " ".join([section, *(_row(copy, number, name) for name in fields)]))


def _entry(
    copy: AliasedCopy, number: int, section: str, fields: list[str], vectors: dict[str, str]
) -> list[str]:
    """One line of data, checked and with aliases."""
    size, kind = len(fields), fields[0].upper()
    if section in _ROW_SECTIONS and size == 2 and kind in ("N", "E", "L", "G"):
        return [kind, copy.row(fields[1])]
    if section == "COLUMNS" and size == 3 and fields[1].upper() == "'MARKER'":
        if fields[2].upper() in ("'INTORG'", "'INTEND'"):
            return ["integer_marker_", "'MARKER'", fields[2].upper()]
    elif section == "COLUMNS" and size in (3, 5):
        return [copy.variable(fields[0]), *_by_row(copy, number, fields[1:], bound=False)]
    elif section in ("RHS", "RANGES") and 2 <= size <= 5:
        vector = _vector(copy, number, section, fields[0] if size % 2 else "", vectors)
        return [vector, *_by_row(copy, number, fields[size % 2 :], bound=True)]
    elif section == "BOUNDS" and 2 <= size <= 4:
        return _bound(copy, number, kind, fields[1:], vectors)
    elif section in _PRODUCT_SECTIONS and size == 3:
        aliases = [copy.variables[copy.known(number, name)] for name in fields[:2]]
        return [*aliases, _number(copy, number, fields[2], bound=False)]
    raise _malformed(copy, number, section)


def _bound(
    copy: AliasedCopy, number: int, kind: str, fields: list[str], vectors: dict[str, str]
) -> list[str]:
    if kind in ("SC", "SI"):
        raise copy.unsupported(number, "a semi-continuous variable")
    if kind in ("UP", "LO", "FX", "LI", "UI") and len(fields) > 1:
        *names, value = fields
        values = [_number(copy, number, value, bound=True)]
    elif kind in ("BV", "FR", "MI", "PL"):
        # These need no value, but some writers add one.
        bare = [field in copy.variables for field in fields] == [True, False]
        names, values = fields[:1] if bare else fields[:2], []
    else:
        raise _malformed(copy, number, "BOUNDS")
    vector = _vector(copy, number, "BOUNDS", "".join(names[:-1]), vectors)
    return [kind, vector, copy.variables[copy.known(number, names[-1])], *values]


def _vector(
    copy: AliasedCopy, number: int, section: str, name: str, vectors: dict[str, str]
) -> str:
    """A section may hold several named vectors, of which SCIP would take the first."""
    if name and vectors.setdefault(section, name) != name:
        both = f"{quoted(vectors[section])} and {quoted(name)}"
        raise copy.error(number, f"{section} holds two sets of values, {both}. Keep one.")
    return "the_only_vector"


def _by_row(copy: AliasedCopy, number: int, fields: list[str], bound: bool) -> list[str]:
    return [
        _number(copy, number, field, bound) if index % 2 else _row(copy, number, field)
        for index, field in enumerate(fields)
    ]


def _row(copy: AliasedCopy, number: int, name: str) -> str:
    if name not in copy.rows:
        raise copy.error(number, f"{quoted(name)} is not in ROWS. Check the name.")
    return copy.rows[name]


def _number(copy: AliasedCopy, number: int, field: str, bound: bool) -> str:
    if _NUMBER.fullmatch(field) and abs(float(field)) < INFINITY:
        return repr(float(field))
    if bound and (_NUMBER.fullmatch(field) or re.fullmatch(r"(?i)[+-]?inf(inity)?", field)):
        return repr(-INFINITY if field.startswith("-") else INFINITY)
    raise copy.error(number, f"{quoted(field)} is not a number below {INFINITY:g}. Correct it.")


def _malformed(copy: AliasedCopy, number: int, section: str) -> InputError:
    return copy.error(
        number,
        f"{quoted(copy.original[number - 1])} is no valid entry of {section}, nor a supported "
        "section. Check its fields; names may not hold spaces.",
    )
