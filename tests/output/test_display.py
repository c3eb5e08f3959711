"""The bar of `framework.run`. The example notebook's test has it in a real kernel."""

import threading

import pytest

from framework import hookimpl, run


class Slow:
    """Holds the training until the bar has shown an energy, if it is to show."""

    def __init__(self, capsys):
        self.shown, self._capsys, self.threads = "", capsys, threading.active_count()

    @hookimpl
    def on_evaluation(self, evaluation):
        for _ in range(100 * (evaluation == 5)):
            self.shown += self._capsys.readouterr().err
            if "50%" in self.shown or threading.active_count() == self.threads:
                return
            threading.Event().wait(0.05)


@pytest.mark.parametrize(
    ("terminal", "progress", "shows"),
    [(True, None, True), (True, False, False), (False, None, False), (False, True, True)],
)
def test_it_shows_where_someone_watches(terminal, progress, shows, capsys, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setattr("sys.stderr.isatty", lambda: terminal)
    slow = Slow(capsys)
    run(optimizer="spsa", evaluations=10, observers=[slow], progress=progress)
    assert ("training, energy" in slow.shown and "50%" in slow.shown) == shows
    assert bool(slow.shown) == shows
    assert threading.active_count() == slow.threads
