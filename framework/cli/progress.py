"""How far a job or a sweep has got, in a few words."""

from pathlib import Path

from framework import clock
from framework.cli import watchdog
from framework.cli.manifest import read_status
from framework.cli.terminal import Status
from framework.host.hooks import hookimpl
from framework.jobs.job import Job
from framework.jobs.watcher import Watcher
from framework.output.store import RESULTS


class JobProgress(Watcher):
    """Follows a job's stages, and as an observer its evaluations."""

    def __init__(self) -> None:
        self._instances, self._each, self._share = 1, 1, 0.0
        self._stage: tuple[str, int | None] = "starting", None
        self._last: tuple[int, float] | None = None

    @hookimpl
    def on_job_start(self, job: Job) -> None:
        self._each = job.config["evaluations"] * job.config["starts"]
        self._instances = job.config["instances"]

    @hookimpl
    def on_evaluation(self, evaluation: int, energy: float) -> None:
        self._last = evaluation, energy

    def stage(self, doing: str, instance: int | None = None) -> None:
        self._stage, self._last = (doing, instance), None
        watchdog.note_stage(self.status()[0])

    def holding(self, *, unsaved: bool) -> None:
        watchdog.note_unsaved(unsaved)

    def status(self) -> Status:
        (doing, instance), last = self._stage, self._last
        if clock.compiling.is_set():
            doing = "compiling kernels"
        elif last:
            doing += f", energy {last[1]:,.8g}"
        part = last[0] / self._each if last else None
        if instance is None or self._instances == 1:
            return doing, part
        # An instance may be scored after later ones are trained.
        self._share = max(self._share, (instance + (part or 0)) / self._instances)
        return f"instance {instance + 1}/{self._instances}: {doing}", self._share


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
