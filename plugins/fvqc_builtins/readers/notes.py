"""What a reader left out, filled in or doubts: warned of at once, and kept for the report."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, field

from fvqc_builtins.readers.files import quoted

_LOG = logging.getLogger("framework")


@dataclass
class Notes:
    """`facts` are short enough for the account of what was read."""

    facts: list[str] = field(default_factory=list)

    def warn(self, source: str, fact: str, advice: str = "") -> None:
        if fact not in self.facts:
            self.facts.append(fact)
            _LOG.warning("%s", f"{source}: {fact}. {advice}".strip())


def listed(names: Iterable[object], most: int = 6, *, quote: bool = False) -> str:
    """Names for a sentence, free of control codes.

    >>> listed(["Ann", "Bob", "Cy"]), listed("abcde", most=2, quote=True)
    ('Ann, Bob and Cy', '"a", "b" and 3 more')
    """
    names = list(names)
    cut = most if len(names) > most + 1 else len(names)
    shown = [quoted(name) if quote else quoted(name)[1:-1] for name in names[:cut]]
    if cut < len(names):
        shown.append(f"{len(names) - cut:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def plural(noun: str) -> str:
    return noun[:-1] + "ies" if noun.endswith("ity") else noun + "s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun if count == 1 else plural(noun)}"
