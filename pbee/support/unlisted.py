"""Knowing our output by its content, where no list names it: releases up to 0.1.2 kept none, and a copy may lose it."""

import mmap
import re
from pathlib import Path

_HEAD_BYTES = 2000
_LOSSES = "expected_annual_loss,expected_annual_loss_low,expected_annual_loss_high"
# How each file starts, by its name.
_STARTS = {
    r"curves\.csv": r"loss,annual_rate,annual_rate_low,annual_rate_high,annual_probability,",
    r"source_curves\.csv": r"source,loss,.*thesis_present_value",
    r"discounted_curves\.csv": r"present_value,probability,.*thesis_probability",
    r"knowledge_curves\.csv": r"loss,annual_rate_p5,annual_rate_p50,annual_rate_p95\n",
    r"shaking_curves\.csv": r"sa_g,mean_loss_ratio,mean_loss_ratio_low,",
    r"ranking\.csv": r"option,building,retrofit_cost,chance_best,",
    r"breakdown\.csv": rf"by,name,{_LOSSES}\n",
    r"comparison\.csv": rf"run,building,{_LOSSES},money\n",
    r"hazard\.csv": r"period,level_g,annual_rate,annual_rate_low,annual_rate_high,annual_rate_",
    r"realisations\.csv": r"repair_cost,repair_time,parallel_repair_time,carbon\n",
    r".*-weights\.csv": r"row,source,index,weight\n",
    r".*-[0-9]+\.csv": r"time \(s\)(,acceleration [0-9] \(m/s2\))+\n",
    r"(summary|comparison)\.json": r'\{\n  "format_version": 1,\n  "site": .*\n  "(building|currency)": ',
    r"reliability\.json": r'\{\n  "method": .*\n  "probability": .*\n  "beta": .*\n  "calls": ',
    r"report\.html": r"(?s)\s*<!DOCTYPE html>.*default-src 'none'; img-src data:;.*<title>Earthquake loss: ",
}


def looks_ours(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
        if path.name == "results.nc" and head.startswith(b"\x89HDF"):
            with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
                return content.find(b'"pbee_version"') >= 0
    if head.startswith(b"\x89PNG"):
        return b"Matplotlib" in head and _has_our_title(path)
    starts = (start for name, start in _STARTS.items() if re.fullmatch(name, path.name))
    return any(re.match(start, head.decode("latin-1")) for start in starts)


def _has_our_title(path: Path) -> bool:
    """Our plots have 150 dots an inch, and a title in the top corner that starts 1% in from the left."""
    import numpy as np
    from PIL import Image

    with Image.open(path) as image:
        if round(image.info.get("dpi", [0])[0]) != 150:
            return False
        inked = (np.asarray(image.crop((0, 0, image.width, 32)).convert("L")) < 128).any(axis=0)
        return bool(inked.any() and -3 <= inked.argmax() - 0.01 * image.width <= 5)
