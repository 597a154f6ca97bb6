"""What the functions return."""

from __future__ import annotations

import json
import zlib
from typing import TYPE_CHECKING, Any

from . import _native


class _Copy:
    """Stands for a native report in a result that was pickled."""

    _sketch: bytes | None = None
    # Pickles of earlier versions have the picture itself.
    _svg: str | None = None

    def __init__(self, report: _native.Report) -> None:
        self._answer, self._text, self._json = report.answer(), report.text(), report.json()
        sketch = report.sketch()
        if sketch is not None:
            self._sketch = zlib.compress(sketch.encode(), 1)

    def answer(self) -> bool:
        return self._answer

    def text(self) -> str:
        return self._text

    def json(self) -> str:
        return self._json

    def witness_json(self) -> str:
        return json.dumps(json.loads(self._json)["witness"])

    def sketch(self) -> str | None:
        return None if self._sketch is None else zlib.decompress(self._sketch).decode()


class Result:
    """A verdict. Its truth value is the answer, it prints as the command does, and a notebook shows its picture.

    Each field of the command's JSON is an attribute, including those that only some commands have.

    Attributes:
        problem: The function's name.
        answer: Yes or no.
        witness: The evidence as dicts and lists, or None.
        ir: What kind of urgency program gave the answer.
        seconds: The time of each phase.
        warnings: What was also issued as `InputWarning`.
    """

    __slots__ = ("_parsed", "_report", "_witness")

    if TYPE_CHECKING:
        problem: str
        ir: dict[str, Any] | None
        seconds: dict[str, float]
        warnings: list[dict[str, Any]]

    def __init__(self, report: _native.Report | _Copy) -> None:
        self._report = report
        self._parsed: dict[str, Any] | None = None
        self._witness: Any = None

    @property
    def answer(self) -> bool:
        """Yes or no."""
        return self._report.answer()

    @property
    def witness(self) -> Any:
        """The evidence as dicts and lists, or None."""
        if self._witness is None:
            self._witness = json.loads(self._report.witness_json())
        return self._witness

    def json(self) -> str:
        """The line that the command prints with ``--json``."""
        return self._report.json().rstrip("\n")

    def _fields(self) -> dict[str, Any]:
        if self._parsed is None:
            self._parsed = json.loads(self._report.json())
        return self._parsed

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._fields():
            raise AttributeError(f"this result has no field {name!r}")
        return self._fields()[name]

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._fields()})

    def __bool__(self) -> bool:
        return self._report.answer()

    def __str__(self) -> str:
        return self._report.text().removesuffix("\n")

    def __repr__(self) -> str:
        headline = self._report.text().partition("\n")[0]
        return f"<u2.Result {headline if len(headline) <= 200 else headline[:200] + '...'}>"

    def _repr_svg_(self) -> str | None:
        """The picture of the witness, or None if there is none or it is too large."""
        if isinstance(self._report, _Copy) and self._report._svg is not None:
            return self._report._svg
        sketch = self._report.sketch()
        return None if sketch is None else _native.svg(sketch)

    def __reduce__(self) -> tuple[type[Result], tuple[_Copy]]:
        return Result, (self._report if isinstance(self._report, _Copy) else _Copy(self._report),)


class Picture(str):
    """The text of an SVG or DOT file. A notebook shows SVG as the picture."""

    __slots__ = ()

    def _repr_svg_(self) -> str | None:
        return str(self) if self.startswith("<") else None
