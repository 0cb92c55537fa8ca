"""The result of a run: its samples, and the figures and curves that follow from them."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pbee.assessment.results import answers, people
from pbee.assessment.results.drivers import PERCENTILES
from pbee.assessment.results.shaking import Shaking
from pbee.assessment.results.summary import summarise
from pbee.assessment.storage.dataset import FORMAT_VERSION, design_of
from pbee.errors import InputError
from pbee.loss import curves
from pbee.loss.discounting import Discounting
from pbee.quantities import Array
from pbee.reliability.sampling.estimates import Design, Estimate
from pbee.support.files import replacing, write_csv, write_json

TABLES = (
    *("curves", "source_curves", "discounted_curves", "knowledge_curves", "breakdown"),
    *("shaking_curves", "recovery_curves", "casualty_curves"),
)


@dataclass(frozen=True, eq=False)
class Result:
    """`data` holds every sample, as results.nc does. The first damage model makes the headline figures."""

    data: xr.Dataset
    folder: Path | None = None
    reused: int = 0
    """Analyses that were found in the run folder, and not made again."""
    workers_lost: int = 0

    @cached_property
    def inputs(self) -> dict[str, Any]:
        return json.loads(self.data.attrs["inputs"])

    @cached_property
    def summary(self) -> dict[str, Any]:
        """As in summary.json."""
        return summarise(self.data, self.inputs, self._discounting)

    @property
    def expected_annual_loss(self) -> Estimate:
        return Estimate(**self.summary["expected_annual_loss"])

    @cached_property
    def curves(self) -> pd.DataFrame:
        """As in curves.csv."""
        return curves.annual_curves(*self._losses, list(self.inputs["site"]["sources"]), self._discounting)

    @cached_property
    def source_curves(self) -> pd.DataFrame:
        """As in source_curves.csv."""
        return curves.source_curves(*self._losses, list(self.inputs["site"]["sources"]), self._discounting)

    @cached_property
    def discounted_curves(self) -> pd.DataFrame:
        """As in discounted_curves.csv."""
        return curves.discounted_curves(*self._losses, self._discounting)

    @cached_property
    def knowledge_curves(self) -> pd.DataFrame:
        """As in knowledge_curves.csv."""
        rates = np.percentile(self.data["possible_annual_rate"], PERCENTILES, axis=0)
        columns = {f"annual_rate_p{percent}": rate for percent, rate in zip(PERCENTILES, rates, strict=True)}
        return pd.DataFrame({"loss": self.data["loss_level"].to_numpy()} | columns)

    @cached_property
    def breakdown(self) -> pd.DataFrame:
        """As in breakdown.csv."""
        rows = [
            (kind.removesuffix("s"), name, *part["expected_annual_loss"].values())
            for kind in ("sources", "groups", "components", "storeys", "shaking_levels")
            for name, part in self.summary[kind].items()
        ]
        return pd.DataFrame(rows, columns=["by", "name", *(f"expected_annual_loss{e}" for e in ("", "_low", "_high"))])

    @cached_property
    def shaking_curves(self) -> pd.DataFrame:
        """As in shaking_curves.csv."""
        return Shaking(self.data).curves

    @cached_property
    def recovery_curves(self) -> pd.DataFrame:
        """As in recovery_curves.csv. Empty if downtime is not computed."""
        return people.recovery_curves(self.data)

    @cached_property
    def casualty_curves(self) -> pd.DataFrame:
        """As in casualty_curves.csv. Empty if casualties are not computed."""
        return people.casualty_curves(self.data, self.inputs)

    def _repr_html_(self) -> str:
        return answers.as_html(self.summary)

    @property
    def _discounting(self) -> Discounting:
        return Discounting(self.inputs["discount_rate"], self.inputs["horizon"])

    @property
    def _losses(self) -> tuple[Design, Array]:
        return design_of(self.data), np.asarray(self.data["loss"][:, 0])


def save(result: Result, folder: Path) -> None:
    # Built in memory: HDF5 can crash on a full disk, where a plain write fails cleanly.
    content = result.data.to_netcdf(engine="h5netcdf")
    with replacing(folder / "results.nc") as scratch:
        scratch.write_bytes(content)
    for name in TABLES:
        # An empty table is written only over that of the run which this one replaces.
        if len(table := getattr(result, name)) or (folder / f"{name}.csv").exists():
            write_csv(folder / f"{name}.csv", table)
    write_json(folder / "summary.json", result.summary)


def open_run(folder: str | Path) -> Result:
    """The result that a run stored in this folder."""
    path = Path(folder) / "results.nc"
    if not path.is_file():
        raise InputError(f"{folder} holds no finished run. Give the --out folder of one, or run it again to finish.")
    try:
        data = xr.load_dataset(path, engine="h5netcdf")
        version = int(data.attrs["format_version"])
    except (OSError, ValueError, KeyError) as error:
        raise InputError(
            f"{path} is damaged, or not pbee's ({error}). Run the same command to write it again."
        ) from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format_version {version}, and this pbee reads up to {FORMAT_VERSION}. Upgrade pbee."
        )
    return Result(data, Path(folder))
