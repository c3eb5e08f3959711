"""Constrained optimisation on variational circuits that output only feasible solutions.

These names, `framework.testing` and `framework.simd` are the public API. Importing them loads none
of MLflow, Qiskit or Numba.
"""

from framework.arrays import Floats, Solution
from framework.branching.circuit import BranchingCircuit
from framework.branching.decisions import Decisions
from framework.building import build
from framework.circuits.alternating import Alternating
from framework.circuits.base import Circuit, GateCircuit
from framework.circuits.gates import Gate, GateCounts
from framework.circuits.wrapped import QiskitCircuit
from framework.components.budget import Budget, Reads
from framework.components.instance import Instance
from framework.components.objective import BudgetSpent, Evaluation, Objective
from framework.components.options import option
from framework.components.plan import Plan, Sampler
from framework.components.protocols import Ansatz, Baseline, Optimizer, Problem, Simulator
from framework.errors import Infeasible, InputError, Unsupported
from framework.host.hooks import Register, hookimpl
from framework.jobs.job import Job
from framework.limits import check_size, memory_shortfall
from framework.model.convert import from_opt_mapper
from framework.model.model import Model, Recourse
from framework.model.penalties import penalize
from framework.model.program import Program
from framework.model.quadratic import Quadratic
from framework.model.rows import Constraint
from framework.report import write_report
from framework.results.loading import load
from framework.results.result import Result
from framework.runner import run, solve
from framework.shots.packed import Shots

__all__ = [
    "Alternating",
    "Ansatz",
    "Baseline",
    "BranchingCircuit",
    "Budget",
    "BudgetSpent",
    "Circuit",
    "Constraint",
    "Decisions",
    "Evaluation",
    "Floats",
    "Gate",
    "GateCircuit",
    "GateCounts",
    "Infeasible",
    "InputError",
    "Instance",
    "Job",
    "Model",
    "Objective",
    "Optimizer",
    "Plan",
    "Problem",
    "Program",
    "QiskitCircuit",
    "Quadratic",
    "Reads",
    "Recourse",
    "Register",
    "Result",
    "Sampler",
    "Shots",
    "Simulator",
    "Solution",
    "Unsupported",
    "build",
    "check_size",
    "from_opt_mapper",
    "hookimpl",
    "load",
    "memory_shortfall",
    "option",
    "penalize",
    "run",
    "solve",
    "write_report",
]
