"""An observer is called, or the caller learns why not."""

from dataclasses import dataclass

import pytest

from framework import InputError, hookimpl, run


@dataclass
class Count:
    results: int = 0

    @hookimpl
    def on_result(self, result):
        self.results += 1


def test_equal_observers_are_each_called_once():
    first, second = Count(), Count()
    run("product", observers=[first, second, first])
    assert (first.results, second.results) == (1, 1)


def observer(**methods):
    return type("Mine", (), methods)()


@pytest.mark.parametrize(
    ("observers", "message"),
    [
        ([observer(on_result=lambda self: 0)], "Mine has no hook.*hookimpl"),
        ([observer(on_result=hookimpl(lambda self, outcome: 0))], r"on_result\(outcome\)"),
        ([observer(on_results=hookimpl(lambda self: 0))], r"on_results\(\).*on_result\(job"),
        ([Count], r"Count\(\)"),
        (Count(), "in a list"),
    ],
)
def test_one_that_cannot_work_is_refused(observers, message):
    with pytest.raises(InputError, match=message):
        run("product", observers=observers)


def test_a_hook_that_lacks_the_mark_is_named(caplog):
    run("product", observers=[observer(on_result=hookimpl(lambda self: 0), on_job_end=print)])
    assert "Mine.on_job_end is not called" in caplog.text
