"""What all result objects share."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

T = TypeVar("T")


class Figures(Mapping[str, T], Generic[T]):
    """Named figures that cannot be changed, read as `figures["saifi"]` or `figures.saifi`."""

    _values: dict[str, T]

    def __init__(self, values: Mapping[str, T]) -> None:
        object.__setattr__(self, "_values", dict(values))

    def __getitem__(self, name: str) -> T:
        return self._values[name]

    def __getattr__(self, name: str) -> T:
        if name.startswith("_") or name not in self._values:
            raise AttributeError(name)
        return self._values[name]

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("results cannot be changed")

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Figures({self._values!r})"


class Result:
    """Base of the frozen dataclasses that calculations return."""

    def to_dict(self) -> dict[str, Any]:
        """The result as the command prints it with `--json`: frames become lists of rows, NaN becomes None."""
        return _public_fields(self)


def plain(value: Any) -> Any:
    """`value` in the types that JSON has. Numbers that are not finite become None."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Result):
        return value.to_dict()
    if isinstance(value, pd.DataFrame):
        names = [str(name) for name in value.columns]
        columns = [_plain_column(value[name]) for name in value.columns]
        return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if is_dataclass(value):
        return _public_fields(value)
    if value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, date):
        return value.isoformat()
    return [plain(item) for item in value]


def _public_fields(value: Any) -> dict[str, Any]:
    return {field.name: plain(getattr(value, field.name)) for field in fields(value) if not field.name.startswith("_")}


def _plain_column(column: pd.Series) -> list[Any]:
    values = column.to_numpy()
    items: list[Any] = values.tolist()
    if values.dtype.kind in "iub" or (values.dtype.kind == "f" and np.isfinite(values).all()):
        return items
    return [item if type(item) is str else plain(item) for item in items]
