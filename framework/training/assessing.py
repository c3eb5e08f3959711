"""From a trained circuit and the optimum to a result."""

import math
import time
from typing import Any, NamedTuple

from framework.arrays import Solution
from framework.jobs.job import Stream
from framework.jobs.result import Result, product_version
from framework.model.model import Model
from framework.model.scorer import Scorer
from framework.shots.packed import Shots
from framework.training.loop import Log, Logged, Trained
from framework.training.outcome import Outcome, PenaltyAudit, assess
from framework.training.preparing import Prepared, make_sampler
from framework.training.reference import Reference


class _Answer(NamedTuple):
    outcome: Outcome
    best: Solution | None
    cost: float | None


def make_result(
    result_id: str, prepared: Prepared, trained: Trained, reference: Reference, audit: PenaltyAudit
) -> Result:
    began, model = time.perf_counter(), prepared.instance.model
    config, settings = prepared.setup.job.config, prepared.setup.settings
    outcome, best, cost = _answer(prepared, trained.final.shots, trained.log, reference)
    if reference.is_beaten(model, cost):
        reference = Reference(None, seconds=reference.seconds)
        outcome = assess(model, trained.final.shots, reference)
    seconds = prepared.seconds + trained.seconds + time.perf_counter() - began
    plan, circuit = trained.plan, trained.plan.circuit
    cnots, depth = circuit.counts() or (None, None)
    routed_cnots, routed_depth = trained.sampler.routed or (None, None)
    return Result(
        id=result_id,
        instance=prepared.index,
        seed=settings.seed,
        problem=config["problem"],
        ansatz=config["ansatz"],
        simulator=trained.sampler.name,
        optimizer=config["optimizer"],
        construction=plan.construction,
        sense=model.sense,
        variables=len(model.variables),
        qubits=circuit.qubits,
        parameters=circuit.parameters,
        cnots=cnots,
        two_qubit_depth=depth,
        routed_cnots=routed_cnots,
        routed_two_qubit_depth=routed_depth,
        feasible_solutions=_for_json(plan.solutions or prepared.instance.count_solutions()),
        evaluations=len(trained.log.trace),
        feasible_probability=outcome.feasible_probability,
        optimal_probability=outcome.optimal_probability,
        kept_share=outcome.feasible_probability if settings.postselect else None,
        best_cost=cost,
        best_solution=None if best is None else model.names(best),
        best_values=None if best is None else _values(model, best),
        nearest_miss=_nearest_miss(model, trained) if best is None else None,
        read=prepared.instance.describe_input(),
        caveats=[] if best is None else prepared.instance.caveats(best),
        dead_ends=plan.dead_ends,
        optimum=reference.optimum,
        gap=reference.gap(model, cost),
        top_solutions=outcome.top_solutions,
        untrained=_untrained(prepared, trained, reference)
        if settings.reference.untrained
        else None,
        penalty_needed=audit.needed,
        energy_range=audit.energy_range,
        final_energy=trained.final.value,
        seconds=seconds,
        reference_seconds=reference.seconds,
        energy_trace=trained.log.trace,
        angles=trained.angles.tolist(),
        version=product_version(),
        fingerprint=circuit.fingerprint(),
    )


def _answer(prepared: Prepared, final: Shots, log: Log, reference: Reference) -> _Answer:
    """The best feasible shot so far, or in exact mode the most probable feasible solution."""
    outcome = assess(prepared.instance.model, final, reference)
    best = log.best_shot if prepared.setup.settings.shots else outcome.likeliest_feasible
    if best is not None and (broken := prepared.instance.model.broken(best)):
        raise RuntimeError(f"A shot that passed as feasible is not: {broken[0]}. This is a bug.")
    return _Answer(outcome, best, None if best is None else prepared.instance.model.cost(best))


def _values(model: Model, solution: Solution) -> dict[str, float]:
    return {name: value for name, value in model.values(solution).items() if value}


def _nearest_miss(model: Model, trained: Trained) -> dict[str, Any]:
    """In exact mode, the nearest among the solutions that the final circuit can give."""
    miss, shots = trained.log.nearest_miss, trained.final.shots
    if miss is None:
        miss = shots.shot(int(Scorer(model).distances(shots).argmin()))[: len(model.variables)]
    return {"values": _values(model, miss), "broken": model.broken(miss)}


def _untrained(
    prepared: Prepared, trained: Trained, reference: Reference
) -> dict[str, float | None]:
    """Spend as many shots on the angles that training began with."""
    plan, rng, log = prepared.plans[0], prepared.stream(Stream.UNTRAINED), Log()
    angles = trained.log.first_angles
    if angles is None or len(angles) != plan.circuit.parameters:
        angles = plan.circuit.initial_angles(rng)
    repeats = len(trained.log.trace) if prepared.setup.settings.shots else 0
    sampler = make_sampler(prepared.setup, prepared.instance, plan, rng)
    objective = Logged(prepared, plan, sampler, repeats, log)
    for _ in range(repeats):
        objective(angles)
    outcome, _, cost = _answer(prepared, objective.measure(angles).shots, log, reference)
    return {
        "best_cost": cost,
        "gap": reference.gap(prepared.instance.model, cost),
        "feasible_probability": outcome.feasible_probability,
        "optimal_probability": outcome.optimal_probability,
    }


def _for_json(count: int | None) -> int | str | None:
    """Most JSON readers lose integers beyond 2⁵³, so those become text, as in "1.61e+60"."""
    if count is None or count <= 2**53:
        return count
    exponent = math.floor(math.log10(count))
    return f"{count / 10**exponent:.2f}e+{exponent}"
