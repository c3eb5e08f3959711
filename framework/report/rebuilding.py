"""Make a result's instance again from its job's settings, so that its solution can be told."""

import logging
from pathlib import Path

from framework.components.instance import Instance
from framework.host.registry import installed
from framework.jobs.ids import content_id, model_digest
from framework.jobs.job import Job
from framework.jobs.result import Result
from framework.output.store import SavedJob


def instance_of(job: SavedJob, result: Result) -> Instance | None:
    """None unless it is the very instance: its file may have changed, or its plugin be gone."""
    prefix, log = "problem.", logging.getLogger("framework")
    options = {k.removeprefix(prefix): v for k, v in job.config.items() if k.startswith(prefix)}
    if isinstance(file := options.get("file"), str):
        # The report may be asked for elsewhere than the run was, which was often above its folder.
        places = (folder / file for folder in (Path(), *job.folder.resolve().parents))
        options["file"] = str(next(filter(Path.is_file, places), file))
    quiet, log.disabled = log.disabled, True  # The run has given the readers' warnings.
    try:
        _, problem = installed().make("problem", {"name": job.config["problem"], **options})
        instance = Job(job.config, None, problem).instance(result.instance)
    except Exception:  # Whatever a plugin raises, the report has the folder to go on.
        return None
    finally:
        log.disabled = quiet
    found = content_id(job.identity, result.instance, model_digest(instance.model))
    return instance if found == result.id else None
