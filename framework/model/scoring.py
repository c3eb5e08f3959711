"""The one seam between shots and their cost. Nothing else makes a scorer."""

from framework.model.mixed_scorer import MixedScorer
from framework.model.model import Model
from framework.model.quadratic import Quadratic
from framework.model.scorer import Scorer


def scorer_of(model: Model, penalty: Quadratic | None = None) -> Scorer | MixedScorer:
    """Raises Unsupported for a penalty on a model with continuous variables."""
    return MixedScorer(model.recourse) if model.recourse and not penalty else Scorer(model, penalty)
