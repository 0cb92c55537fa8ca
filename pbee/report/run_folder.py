"""All that a finished run writes."""

from pathlib import Path

from pbee.assessment.results.result import Result, save
from pbee.errors import AnalysisError
from pbee.report import loss_plots, page
from pbee.structure.model.structure import Structure
from pbee.support.files import replacing
from pbee.workers.local import Workers

# A larger run takes longer to send to a worker than to draw.
_MOST_BYTES_SENT = 200e6


def save_all(result: Result, folder: Path, structure: Structure, workers: Workers) -> None:
    """The results come first, so that no fault in a plot can lose them. A worker draws while the page is made here."""
    save(result, folder)
    is_shared = workers.count > 1 and result.data.nbytes < _MOST_BYTES_SENT
    drawing = workers.submit(loss_plots.draw_plots, result) if is_shared else None
    page.save_page(result, folder / "report.html", structure)
    try:
        plots = drawing.result() if drawing else loss_plots.draw_plots(result)
    except AnalysisError:  # the worker was lost
        plots = loss_plots.draw_plots(result)
    for name, content in plots.items():
        with replacing(folder / f"{name}.png") as scratch:
            scratch.write_bytes(content)
