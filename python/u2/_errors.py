"""Exceptions and warnings. Each has the fields of the command's JSON as attributes."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any, TypeVar


class Error(Exception):
    """A call has no result: the base of `InputError` and `GaveUp`."""


class _Diagnostic(Exception):
    message: str = ""
    file: str | None = None
    line: int | None = None
    column: int | None = None
    notes: Sequence[str] = ()


class InputError(_Diagnostic, Error, ValueError):
    """Bad input. It prints as the command's diagnostic.

    Attributes:
        message: What is wrong, without the place.
        file: The name of the input, or None.
        line: Counted from 1, or None.
        column: Counted from 1, or None.
        notes: Further hints.
    """


class InputWarning(_Diagnostic, UserWarning):
    """Something that is worth knowing about an input or an answer. It has the attributes of `InputError`."""


class GaveUp(Error):
    """A limit was reached before the answer was known.

    Attributes:
        problem: The function's name.
        gave_up: ``"timeout"``, ``"memory"``, or ``"method"`` if none of the chosen methods can answer.
        progress: How far it came: ``phase``, ``seconds``, ``positions``, ``peak_bytes`` and perhaps more.
    """

    problem: str
    gave_up: str
    progress: dict[str, Any]


_Kind = TypeVar("_Kind", bound=Exception)


def _with_fields(exception: _Kind, fields: dict[str, Any]) -> _Kind:
    vars(exception).update(fields)
    return exception


def error(text: str, line: str) -> Error:
    fields = json.loads(line)
    if "error" in fields:
        return _with_fields(InputError(text), fields["error"])
    return _with_fields(GaveUp(text), {name: fields[name] for name in ("problem", "gave_up", "progress")})


def warning(text: str, line: str) -> InputWarning:
    return _with_fields(InputWarning(text), json.loads(line)["error"])


def slip(message: str) -> InputWarning:
    return _with_fields(InputWarning(message), {"message": message})
