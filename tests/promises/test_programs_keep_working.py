"""A program written against a released version keeps working."""

import dataclasses
import json
from pathlib import Path

import pytest
from promises import surface

from framework import option, run
from framework.components import options
from framework.jobs.settings import Settings

RELEASES = sorted(Path(__file__).parent.glob("*/surface.json"))


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.parent.name)
def released(request):
    return json.loads(request.param.read_bytes())


def accepts(new, old):
    """Whether every call that fitted the old parameters means the same with the new ones."""
    ordered = [one for one in old if one[1] == "POSITIONAL_OR_KEYWORD"]
    added = [one for one in new if one not in old]
    return (
        new[: len(ordered)] == ordered
        and all(one in new for one in old)
        and all(default is not None or kind.startswith("VAR") for _, kind, default in added)
    )


@pytest.mark.parametrize(
    ("changed", "fits"),
    [
        (lambda a, b=1, d=0, *, c=2, e=0: 0, True),
        (lambda a, d=0, b=1, *, c=2: 0, False),
        (lambda a, b=2, *, c=2: 0, False),
        (lambda a, b=1: 0, False),
        (lambda a, b=1, *, c=2, d: 0, False),
        (lambda x, b=1, *, c=2: 0, False),
    ],
)
def test_the_comparison_of_signatures_tells_an_addition_from_a_break(changed, fits):
    assert (
        accepts(surface.parameters(changed), surface.parameters(lambda a, b=1, *, c=2: 0)) == fits
    )


def test_no_name_goes_and_no_signature_changes(released):
    today = surface.names()
    assert [name for name in released["names"] if name not in today] == []
    calls = {name: old for name, old in released["names"].items() if old is not None}
    assert [name for name, old in calls.items() if not accepts(today[name] or [], old)] == []


def test_no_hook_or_argument_goes(released):
    today = surface.hooks()
    for hook, arguments in released["hooks"].items():
        assert set(arguments) <= set(today[hook])


def test_no_config_key_or_choice_goes_and_no_default_changes(released):
    today, choices = surface.configs(), surface.choices()
    for config, values in released["configs"].items():
        assert values.items() <= today[config].items(), config
    for key, allowed in released["choices"].items():
        assert set(allowed) <= set(choices[key]), key


def test_an_option_added_since_stays_out_of_ids():
    configs = json.loads(RELEASES[0].read_bytes())["configs"]
    holders = [("", Settings(), {})] + [
        (f"{kind}.", cls(), configs[f"{kind}={name}"])
        for kind, classes in surface.components().items()
        for name, cls in classes.items()
        if f"{kind}={name}" in configs
    ]
    for prefix, holder, own in holders:
        shared = configs[""] if not prefix or f"{prefix}name" not in own else {}
        for key, value, field, _ in options.walk(holder, prefix):
            known = key in own or key in shared or (key, value) in configs[""].items()
            assert known or field.metadata["since"], f"{key} needs option(…, since=VERSION)"


def test_such_an_option_counts_once_it_is_set():
    def id_with(*fields, **values):
        methods = {"minimize": lambda self, objective, start, rng: start}
        optimizer = dataclasses.make_dataclass("Still", fields, namespace=methods)(**values)
        return run("product", optimizer=optimizer)[0].id

    assert id_with() == id_with(("pace", int, option(1, "", since="2")))
    assert id_with() != id_with(("pace", int, option(1, "", since="2")), pace=2)
    assert id_with() != id_with(("pace", int, option(1, "")))


def test_a_construction_keeps_its_gates_as_long_as_it_keeps_its_words(released):
    today = surface.circuits()
    for case, (words, gates) in released["circuits"].items():
        assert today[case][0] != words or today[case][1] == gates, case


def test_saying_that_a_table_is_minimised_keeps_its_id():
    def id_with(**options):
        return run({"name": "assignment", **options}, evaluations=10)[0].id

    assert id_with() == id_with(sense="minimize") != id_with(sense="maximize")
