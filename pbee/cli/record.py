from pathlib import Path
from typing import Any

import click

from pbee.cli import options

_PERIODS = (0.2, 0.5, 1.0, 2.0)


@click.command("record", short_help="A record's peaks, duration and spectrum.")
@click.argument("file", type=options.FILE)
@options.dt
@options.units
@options.out("pbee-out")
@options.as_json
def command(file: Path, dt: float | None, units: str | None, out: Path, as_json: bool) -> None:
    """A record's peaks, Arias intensity, significant duration and spectrum."""
    import numpy as np

    from pbee.ground_motion import measures, records
    from pbee.ground_motion.spectra import pseudo_acceleration
    from pbee.quantities import GRAVITY
    from pbee.report import terminal
    from pbee.report.motion_plots import SPECTRUM_PERIODS, plot_channels

    record = records.read(file, dt, units)
    channels: list[dict[str, Any]] = []
    for channel in record.channels:
        motion = channel.acceleration, channel.dt
        spectrum = (pseudo_acceleration(*motion, [*_PERIODS, *SPECTRUM_PERIODS]) / GRAVITY).tolist()
        channels.append(
            {
                "name": channel.name,
                "points": len(channel.acceleration),
                "dt": channel.dt,
                "pga_g": float(np.abs(channel.acceleration).max() / GRAVITY),
                "pgv": measures.peak_velocity(*motion),
                "arias_intensity": measures.arias_intensity(*motion),
                "significant_duration": measures.significant_duration(*motion),
                "sa_g": dict(zip(map(str, _PERIODS), spectrum, strict=False)),
                "spectrum": {"period": SPECTRUM_PERIODS.tolist(), "sa_g": spectrum[len(_PERIODS) :]},
            }
        )
    plot_channels(out / "record.png", file.name, record.channels)
    if as_json:
        terminal.print_json({"format": record.format, "channels": channels})
        return
    terminal.say(f"{file.name} ({record.format})", "bold")
    labels = {
        "dt": "Time step (s)",
        "pga_g": "PGA (g)",
        "pgv": "PGV (m/s)",
        "arias_intensity": "Arias intensity (m/s)",
        "significant_duration": "Duration, 5 to 95% (s)",
    }
    rows = [("Points", *(str(c["points"]) for c in channels))]
    rows += [(label, *(f"{c[key]:.4g}" for c in channels)) for key, label in labels.items()]
    rows += [(f"Sa({period:g} s) (g)", *(f"{c['sa_g'][str(period)]:.4g}" for c in channels)) for period in _PERIODS]
    terminal.print_table(("Channel", *(f"{n}: {c['name']}" for n, c in enumerate(channels, start=1))), rows)
    terminal.say(f"\nPlot: {out / 'record.png'}")
