"""A Weibull curve for each type of an asset register, and a study that ages by those curves."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from gridworth.arrays import Array
from gridworth.errors import GridworthError, did_you_mean
from gridworth.records import charts
from gridworth.records.register import read_register
from gridworth.records.remarks import listed
from gridworth.records.weibull import SHAPES, Fit, Lives, fit_weibull, kaplan_meier
from gridworth.results import Result
from gridworth.study import Study
from gridworth.study.checks.scheduling import YOUNGEST_YEARS
from gridworth.study.presets import with_assumption
from gridworth.study.schema import SETTINGS
from gridworth.tables.findings import quoted
from gridworth.tables.mapping.file import MappingSource, Pairs
from gridworth.tables.reading import Source

FEW_FAILURES, FEWEST_WRITTEN = 20, 5
_PARAMETERS = ("weibull_shape", "weibull_scale_years")
_POINTS, _MOST_CHARTS = 300, 40


@dataclass(frozen=True, eq=False)
class Lifetimes(Result):
    """`types` has each type's `assets`, `failures`, `weibull_shape`, `weibull_scale_years` and `median_life_years`.

    Shape and scale each have a 90 % interval, `_low` to `_high`, and a `_standard_error`. All are NaN with no fit.
    """

    types: pd.DataFrame
    notes: tuple[str, ...]
    _lives: Mapping[str, Lives]
    _fits: Mapping[str, Fit]
    _length_km: Mapping[str, float]
    _last_year: int | None

    def survival(self, type: str) -> pd.DataFrame:
        """`kaplan_meier` and `weibull` by `age`: the share that has not failed, of those at the earliest entry age."""
        if type not in self._lives:
            raise GridworthError(f"The register has no type {quoted(type)}.{did_you_mean(type, self._lives)}")
        lives = self._lives[type]
        age = np.linspace(lives.entry.min(), lives.age.max(), _POINTS)
        fitted = self._fits[type].survival(age) if type in self._fits else np.full(_POINTS, np.nan)
        return pd.DataFrame({"age": age, "kaplan_meier": kaplan_meier(lives, age), "weibull": fitted / fitted[0]})

    def charts(self) -> list[charts.Chart]:
        """Each curve against Kaplan-Meier's, as Plotly takes it, for the types with the most failures."""
        shown = self.types.sort_values("failures", ascending=False, kind="stable")["id"][:_MOST_CHARTS]
        return [charts.of_survival(name, self.survival(name)) for name in shown]

    def write_page(self, path: str | os.PathLike[str]) -> None:
        """Write the charts and the fits as one HTML file, which needs no network."""
        charts.write_page(path, "Lifetimes", self.charts(), {"Weibull curves": self.types}, self.notes)

    def to_study(self, study: Study) -> Study:
        """The study with the curves, and their `rate_uncertainty`, in the types of the same names.

        Its last assumption says which types got none, and why.
        """
        start = study.settings["start_year"]
        if math.isnan(start):
            if self._last_year is None:
                raise GridworthError("A Weibull curve needs ages. Give the study the setting start_year: this year.")
            start = self._last_year + 1
        type_of, installed = (study.column("components", name) for name in ("type", "installed"))
        left = {name: reason for name in self._lives if (reason := self._why_not(name, study))}
        remarks = "".join(f" {quoted(name)} got none: {reason}." for name, reason in left.items())
        if not (written := [name for name in self._lives if name not in left]):
            raise GridworthError(f"No curve can be written into the study.{remarks}")
        types, components = study.tables["types"].set_index("type"), study.tables["components"]
        most = SETTINGS["rate_uncertainty"].maximum or math.inf
        for name in written:
            fit, aged = self._fits[name], (type_of == name) & ~np.isnan(installed)
            spread = fit.rate_uncertainty(np.maximum(start - installed[aged], YOUNGEST_YEARS))
            cells = dict(zip(_PARAMETERS, fit[:2], strict=True)) | {"rate_uncertainty": round(min(spread, most), 3)}
            if _goes_by_length(study, aged):
                length = self._length_km[name]
                if not length > 0:
                    length = float(np.nanmean(study.column("components", "length_km")[aged]))
                    remarks += (
                        f" The register has no length_km for {quoted(name)}, so its assets are taken to be "
                        f"{length:.3g} km long, as the study's are on average."
                    )
                cells["weibull_length_km"] = length
            for column, value in cells.items():
                types.loc[name, column] = value
                if column in components:
                    components.loc[aged, column] = np.nan
            if (study.column("components", "calibration_factor")[aged] != 1).any():  # it fitted the rate that now goes
                components.loc[aged, "calibration_factor"] = 1.0
        updated = study.replace(types=types.reset_index(), components=components, settings={"start_year": start})
        text = f"The failure rates of {listed(written)} come from Weibull curves fitted to a register, at the ages of "
        return with_assumption(updated, "Lifetimes", f"{text}{start}.{remarks}")

    def _why_not(self, name: str, study: Study) -> str:
        members = study.column("components", "type") == name
        aged = members & ~np.isnan(study.column("components", "installed"))
        if name not in self._fits or self._lives[name].failed.sum() < FEWEST_WRITTEN:
            return f"it takes a fit to at least {FEWEST_WRITTEN} failures"
        if not members.any():
            return "no component has this type" + (" (--type names the register's)" if len(self._lives) == 1 else "")
        if not aged.any() or (members & ~aged & (study.failure_rate == 0)).any():
            return "its components need the year they were installed"
        if np.isnan(study.column("components", "repair_hours")[aged]).any():
            return "its components need repair_hours"
        return ""


def _goes_by_length(study: Study, members: Array) -> bool:
    per_km, curve_km, length = (
        study.column("components", name)[members] for name in ("failure_rate_per_km", "weibull_length_km", "length_km")
    )
    return bool(((per_km > 0) | (curve_km > 0)).any() and (length > 0).all())


def lifetimes(
    register: Source,
    *,
    first_year: int | None = None,
    last_year: int | None = None,
    type: str = "all",
    columns: Pairs = (),
    mapping: MappingSource | None = None,
) -> Lifetimes:
    """A Weibull curve for each type, by maximum likelihood. `type` is that of the assets which name none.

    Assets in service are censored, and those that were already old when the records began enter late.
    """
    assets = read_register(register, first_year, last_year, mapping, columns)
    names = np.where(assets.type == "", type, assets.type)
    rows_of = {str(name): rows for name, rows in pd.Series(names).groupby(names, sort=False).indices.items()}
    lives = {name: Lives(*(values[rows] for values in assets.lives)) for name, rows in rows_of.items()}
    fits = {name: fit for name, own in lives.items() if (fit := fit_weibull(own))}
    table = pd.DataFrame([_row(name, own, fits.get(name)) for name, own in lives.items()])
    lengths = {name: float(pd.Series(assets.length_km[rows]).mean()) for name, rows in rows_of.items()}
    return Lifetimes(table, (*assets.notes, *_doubts(table)), lives, fits, lengths, assets.last_year)


def _row(name: str, lives: Lives, fit: Fit | None) -> dict[str, object]:
    row: dict[str, object] = {"id": name, "assets": len(lives.age), "failures": int(lives.failed.sum())}
    shape, scale, covariance = fit or (np.nan, np.nan, np.full((2, 2), np.nan))
    for key, value, error in zip(_PARAMETERS, (shape, scale), np.sqrt(np.diag(covariance)), strict=True):
        reach = np.exp(min(ndtri(0.95) * error, 700))
        row |= {key: value, f"{key}_low": value / reach, f"{key}_high": value * reach}
        row[f"{key}_standard_error"] = value * error
    return row | {"median_life_years": scale * math.log(2) ** (1 / shape), "oldest_years": float(lives.age.max())}


def _doubts(table: pd.DataFrame) -> list[str]:
    fitted, failures = table["weibull_shape"].notna(), table["failures"]
    doubts = {
        "Too few failures for a curve, which takes two at the very least": failures < 2,
        f"No curve with a shape from {SHAPES[0]:g} to {SHAPES[1]:g} fits; there are too few failures, or their ages "
        "are too alike": ~fitted & (failures >= 2),
        f"Too few failures to trust the curve (under {FEW_FAILURES}); the shape tends to be too high and its interval "
        "too narrow": fitted & (failures < FEW_FAILURES),
        "Every asset has failed. If those still in service are missing from the register, lives come out far too "
        "short": fitted & (failures == table["assets"]),
        "The median life lies past the oldest asset, so it is extrapolated": (
            table["median_life_years"] > table["oldest_years"]
        ),
    }
    return [f"{text}: {listed(table['id'][where].tolist())}." for text, where in doubts.items() if where.any()]
