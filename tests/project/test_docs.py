"""The docs' quick commands run, their links lead somewhere, and their references match the code."""

import dataclasses
import re
import shlex
import shutil
from pathlib import Path

import pytest

from framework import Result
from framework.cli.commands import describe_options
from framework.host.registry import installed
from framework.jobs.settings import Settings

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted(ROOT.glob("docs/*.md"))]


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```$", read(page), re.M | re.S)


# The plugin tutorial has a test of its own.
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page) and page.name != "plugins.md"],
    ids=lambda page: page.name,
)
def test_quick_commands_run(page, in_process, store, tmp_path, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for language, block in blocks(page):
        if language == "python":
            exec(block, {})
            printed = capsys.readouterr().out
            assert all(shown in printed for shown in re.findall(r"print\(.*  # (.*)", block))
            continue
        for line in block.replace("\\\n", " ").splitlines():
            words = shlex.split(line, comments=True)
            assert words[:3] == ["python", "-m", "framework"], "mark other blocks as bash"
            in_process(*words[3:])
            assert capsys.readouterr().out


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(target), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def option_rows():
    owners = {}
    for kind, entries in installed().entries.items():
        for entry in entries.values():
            if entry.package == "feasible-vqc":
                for described in describe_options(entry.cls(), f"{kind}."):
                    owners.setdefault(described, []).append(entry.name)
    rows = [f"| `{key}` | {', '.join(names)} | {text} |" for (key, text), names in owners.items()]
    return rows + [f"| `{key}` | {text} |" for key, text in describe_options(Settings())]


def test_the_option_reference_matches_the_code():
    listed = re.findall(
        r"^\| `[\w.]+=.*", read("docs/configuration.md").split("## Options")[1], re.M
    )
    assert sorted(listed) == sorted(option_rows())


def test_every_field_of_a_result_is_explained():
    page = read("docs/results.md")
    assert [
        field.name for field in dataclasses.fields(Result) if f"`{field.name}`" not in page
    ] == []
