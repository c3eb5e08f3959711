"""The tutorial works as written, and the reference is complete."""

import doctest
import inspect
import re
import shlex
import zipfile

import pytest

import framework
from framework import simd, testing
from framework.host import hooks


@pytest.fixture
def docs(pytestconfig):
    return pytestconfig.rootpath / "docs"


def test_the_tutorial_works_as_written(docs, environment, build_tools, tmp_path):
    """Follow it in order: save each block that starts with a file's name, and run each `sh` one."""
    page = (docs / "plugins.md").read_text(encoding="utf-8")
    printed = ""
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```$", page, re.M | re.S):
        if language in ("python", "toml"):
            name, addition = re.match(r"# ([\w./]+)(, at the end)?\n", block).groups()
            with (tmp_path / name).open("a" if addition else "x", encoding="utf-8") as file:
                file.write(block)
        elif language == "sh":
            printed = ""
            for program, *arguments in map(shlex.split, block.splitlines()):
                assert program == "python"
                printed += environment.python(*arguments, cwd=tmp_path).stdout
        elif language == "text":
            for line in block.splitlines():
                assert " ".join(line.split()) in " ".join(printed.split())
    results = environment.results(tmp_path)
    assert len({result["construction"] for result in results}) > 1
    assert {result["feasible_probability"] for result in results} == {1}
    [wheel] = tmp_path.glob("dist/*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert "fvqc_billboards.py" in archive.namelist()
        assert b"[feasible_vqc]" in archive.read("fvqc_billboards-0.1.0.dist-info/entry_points.txt")

    module = tmp_path / "fvqc_billboards.py"
    broken = module.read_text(encoding="utf-8").replace(", unless=[site - 1]", "")
    module.write_text(broken, encoding="utf-8")
    [quoted] = re.findall(r"^> (.*)$", page, re.M)
    assert quoted in environment.python("-m", "pytest", "-x", cwd=tmp_path, status=1).stdout


def test_the_reference_names_everything_public(docs):
    page = (docs / "api.md").read_text(encoding="utf-8")
    specs = [name for name, value in vars(hooks).items() if hasattr(value, f"{hooks.GROUP}_spec")]
    assert len(specs) >= 8
    for name in specs:
        assert f"`{name}({', '.join(inspect.signature(getattr(hooks, name)).parameters)})`" in page
    names = [*framework.__all__, *testing.__all__, *simd.__all__]
    for cls in (framework.Instance, framework.BranchingCircuit, framework.Shots, framework.Model):
        names += [name for name in vars(cls) if not name.startswith("_")]
    assert [name for name in names if not re.search(rf"`(\w+\.|@)?{name}[`(]", page)] == []


def test_the_examples_in_the_reference_run(docs):
    page = (docs / "api.md").read_text(encoding="utf-8").replace("```", "")
    examples = doctest.DocTestParser().get_doctest(page, {}, "api.md", None, 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted
    assert not outcome.failed
