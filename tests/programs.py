"""Small random models of every form, with their answers by brute force on the form as written."""

import itertools
import math

import numpy as np

from framework import Program

FORMS = (
    *("integers", "implied bounds", "quadratic row", "indicator", "sos", "cubic objective"),
    *("defined", "slack", "no objective", "groups", "sites", "covering"),
)


def random_program(rng, forms):
    """The program, and for each feasible point of its integers the cost and the other values."""
    sense = ["minimize", "maximize"][rng.integers(2)]
    program, domains, checks, derived = Program(sense), {}, [], {}

    def variable(name, lower=0, upper=1):
        program.add_variable(name, lower, upper)
        domains[name] = range(lower, upper + 1)

    def row(terms, lower=-math.inf, upper=math.inf, when=None):
        program.add_row(terms, lower, upper, when=when)
        checks.append(
            lambda x: (
                (when and x[when[0]] != when[1]) or lower - 1e-9 <= total(terms, x) <= upper + 1e-9
            )
        )

    def terms(count, degree=1):
        factors = [[1, 1, -1], [1, 2, 3, -2], [0.1, 0.2, -0.3, 1.5]][rng.integers(3)]
        keys = (rng.choice([*domains], rng.integers(1, degree + 1)).tolist() for _ in range(count))
        return {tuple(key): float(rng.choice(factors)) for key in keys}

    def near(some):
        """Bounds that hold at some point."""
        point = {name: int(rng.choice(values)) for name, values in domains.items()}
        value, width = total(some, point), int(rng.integers(3))
        return [
            (value, value),
            (-math.inf, value + width),
            (value - width, math.inf),
            (value - 1, value + width),
        ][rng.integers(4)]

    for name in "abcd":
        variable(name)
    if "integers" in forms:
        least = int(rng.integers(-3, 3))
        variable("n", least, least + int(rng.integers(6)))
    if "implied bounds" in forms:
        program.add_variable("m", -math.inf, math.inf)
        domains["m"] = range(-4, 5)
        row({"m": 2, "a": -1}, -3.5, 4)
    if "groups" in forms:
        variable("e"), variable("f")
        for names in ("abc", "def", rng.choice([*"abcdef"], 3, replace=False).tolist()):
            row(dict.fromkeys(names, 1), *[int(rng.choice([1, 1, 2]))] * 2)
    if "sites" in forms:
        variable("y")
        row({"a": 2, "b": 3, "d": 2, "y": -int(rng.integers(3, 9))}, upper=0)
    if "covering" in forms:
        row(dict.fromkeys("abcd", 1), lower=int(rng.integers(1, 3)))
        row({"a": 3, "b": 2, "c": 4, "d": 2}, lower=int(rng.integers(2, 8)))
    for _ in range(rng.integers(3)):
        row(some := terms(4), *near(some))
    if "quadratic row" in forms:
        row(some := terms(3, degree=2), *near(some))
    if "indicator" in forms:
        row(some := terms(3), *near(some), when=("abcd"[rng.integers(4)], int(rng.integers(2))))
    if "sos" in forms:
        members = [*rng.choice([*domains], 2).tolist(), [*domains][-1]]
        program.add_sos1(members)
        checks.append(lambda x: sum(x[name] != 0 for name in set(members)) <= 1)
    objective = terms(5, degree=3 if "cubic objective" in forms else 2) | {(): 1.5}
    for name in sorted({"defined", "slack"} & forms):
        rest, factor = terms(3), float(rng.choice([1, -2, 0.5]))
        lower, upper = sorted(rng.integers(-4, 5, 2).tolist())
        program.add_variable(name, lower, upper + 0.5, integer=False)
        program.add_row(rest | {name: factor}, 1, 1)
        derived[name] = lambda x, rest=rest, factor=factor: (1 - total(rest, x)) / factor
        checks.append(lambda x, n=name, a=lower, b=upper: a - 1e-9 <= x[n] <= b + 0.5 + 1e-9)
    if "defined" in forms:
        objective |= {"defined": 2, ("defined", "a"): -1}
        row({"defined": 1, "b": 1}, upper=2)
    objective = {} if "no objective" in forms else objective
    program.set_objective(objective)
    answers = {}
    for point in itertools.product(*domains.values()):
        x = dict(zip(domains, point, strict=True))
        x |= {name: value(x) for name, value in derived.items()}
        if all(check(x) for check in checks):
            answers[key_of(x)] = total(objective, x)
    return program, answers


def total(terms, x):
    return sum(
        factor * math.prod(x[name] for name in ([key] if isinstance(key, str) else key))
        for key, factor in terms.items()
    )


def key_of(values):
    return tuple(sorted((name, round(value, 7) + 0) for name, value in values.items()))


def draws(form, count):
    """Programs of one form, alone and with up to two others."""
    rng = np.random.default_rng(FORMS.index(form))
    for _ in range(count):
        yield random_program(rng, {form, *rng.choice(FORMS, rng.integers(3)).tolist()})
