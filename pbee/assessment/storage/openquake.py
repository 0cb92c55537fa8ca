"""A run as OpenQuake's vulnerability and fragility functions, in NRML 0.5."""

import math
import re
from collections.abc import Iterable
from xml.etree import ElementTree

import numpy as np
import pandas as pd
from scipy import optimize

from pbee.assessment.results.result import Result
from pbee.assessment.results.shaking import LIMIT_STATES
from pbee.assessment.storage.stored import label
from pbee.errors import InputError
from pbee.quantities import Array

_NRML = "http://openquake.org/xmlns/nrml/0.5"
_TAXONOMY = r"[A-Za-z0-9][A-Za-z0-9_:/+.()-]{0,99}"


def functions(run: Result, taxonomy: str | None) -> tuple[dict[str, str], dict[str, object]]:
    """Each file's text by its name, and what an exposure model must know of them."""
    summary, curves = run.summary, run.shaking_curves
    taxonomy = taxonomy or re.sub(r"[^A-Za-z0-9]+", "-", summary["building"]).strip("-")[:60] or "building"
    if not re.fullmatch(_TAXONOMY, taxonomy):
        raise InputError(f"{taxonomy[:40]!r} cannot be a taxonomy. Use up to 100 letters, digits and _:/+.()-")
    if len(curves) < 2 or not curves["mean_loss_ratio"].any():
        raise InputError(f"{label(run)} has no loss that varies with the shaking. Export a run with stronger motions.")
    writer = _Writer(taxonomy, f"SA({summary['shaking_period']})", curves, summary["building"])
    files = {
        "vulnerability_structural.xml": writer.vulnerability(
            "structural", curves["mean_loss_ratio"].to_numpy(), curves["loss_ratio_std"].to_numpy()
        ),
        "fragility_structural.xml": writer.fragility(),
    }
    if present := (summary["casualties"] or {}).get("mean_population"):
        ratios = curves["mean_deaths"].to_numpy() / present
        files["vulnerability_occupants.xml"] = writer.vulnerability("occupants", ratios, np.zeros(len(ratios)))
    facts = {"taxonomy": taxonomy, "imt": writer.measure}
    return files, facts | {key: summary[key] for key in ("replacement_cost", "currency", "price_year")}


class _Writer:
    def __init__(self, taxonomy: str, measure: str, curves: pd.DataFrame, building: str) -> None:
        self.taxonomy, self.measure, self.curves = taxonomy, measure, curves
        self.description = "".join(filter(str.isprintable, building)).strip()[:200] or taxonomy

    def vulnerability(self, category: str, means: Array, deviations: Array) -> str:
        root, model = self._model("vulnerability", category)
        function = ElementTree.SubElement(model, "vulnerabilityFunction", id=self.taxonomy, dist="BT")
        # Rounded first, since a beta distribution must hold for the numbers that OpenQuake reads.
        means = np.round(_rising(means), 8)
        covs = [
            min(deviation / mean, 0.99 * math.sqrt(1 / mean - 1)) if mean else 0.0
            for mean, deviation in zip(means, deviations, strict=True)
        ]
        _listing(function, "imls", self.curves["sa_g"], imt=self.measure)
        _listing(function, "meanLRs", means)
        _listing(function, "covLRs", covs)
        return _text(root)

    def fragility(self) -> str:
        root, model = self._model("fragility", "structural")
        ElementTree.SubElement(model, "limitStates").text = " ".join(LIMIT_STATES)
        function = ElementTree.SubElement(model, "fragilityFunction", id=self.taxonomy, format="discrete")
        _listing(
            function, "imls", self.curves["sa_g"], imt=self.measure, noDamageLimit=f"{self.curves['sa_g'][0] / 2:g}"
        )
        for state in LIMIT_STATES:
            _listing(function, "poes", _rising(self.curves[f"probability_{state}"].to_numpy()), ls=state)
        return _text(root)

    def _model(self, kind: str, category: str) -> tuple[ElementTree.Element, ElementTree.Element]:
        root = ElementTree.Element("nrml", xmlns=_NRML)
        keys = {"id": f"{kind}_{category}", "assetCategory": "buildings", "lossCategory": category}
        model = ElementTree.SubElement(root, f"{kind}Model", keys)
        ElementTree.SubElement(model, "description").text = self.description
        return root, model


def _rising(values: Array) -> Array:
    """The nearest curve that never falls. It keeps the order between states."""
    return np.clip(optimize.isotonic_regression(values).x, 0, 1)


def _listing(parent: ElementTree.Element, tag: str, values: Iterable[float], **keys: str) -> None:
    ElementTree.SubElement(parent, tag, keys).text = " ".join(f"{value:.8g}" for value in values)


def _text(root: ElementTree.Element) -> str:
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"
