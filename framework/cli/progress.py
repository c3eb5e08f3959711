"""The progress of a command: a job under the watchdog, or a sweep."""

from collections.abc import Callable
from pathlib import Path

from framework.cli import watchdog
from framework.cli.manifest import read_status
from framework.output.display import Display
from framework.output.progress import JobProgress, Status
from framework.output.store import RESULTS


class WatchedProgress(JobProgress):
    """Also keeps the watchdog informed."""

    def stage(self, doing: str, instance: int | None = None) -> None:
        super().stage(doing, instance)
        watchdog.note_stage(self.status()[0])

    def holding(self, *, unsaved: bool) -> None:
        watchdog.note_unsaved(unsaved)


def watched_display(status: Callable[[], Status], seconds: float = 0.1) -> Display:
    return Display(status, seconds, watchdog.note_display)


class SweepProgress:
    """Reads the jobs' files, which works wherever the workers are."""

    def __init__(self, instances: dict[Path, int]) -> None:
        self._instances, self._seen = instances, dict.fromkeys(instances, (0, 0))

    def status(self) -> Status:
        counts = {
            folder: min(self._count(folder), most) for folder, most in self._instances.items()
        }
        done, total = sum(counts.values()), sum(self._instances.values())
        unfinished = (folder for folder in counts if counts[folder] < self._instances[folder])
        stages = ((folder, read_status(folder).get("stage")) for folder in unfinished)
        example = next((f"; #{folder.name}: {stage}" for folder, stage in stages if stage), "")
        return f"{done}/{total} results{example}", done / total

    def _count(self, folder: Path) -> int:
        position, lines = self._seen[folder]
        if (folder / RESULTS).exists():
            with (folder / RESULTS).open("rb") as file:
                file.seek(position)
                new = file.read()
            self._seen[folder] = position + len(new), lines + new.count(b"\n")
        return self._seen[folder][1]
