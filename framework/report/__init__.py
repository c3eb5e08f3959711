"""One page of tables and figures for the folder of a run or a sweep."""

from os import PathLike
from pathlib import Path

from framework.output.store import as_folder


def write_report(folder: str | PathLike[str]) -> Path:
    """Write folder/report/index.html, as the `report` command does, and return its path."""
    from framework.report import page

    return page.write_report(as_folder(folder))
