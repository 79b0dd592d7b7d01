"""What a plant, an instance, a model, a method, a run and a result are. It imports no other layer.

The names here are those that the layers above use most. They are not the public API.
"""

from cellmodels.core.attempt import fix_goals, goal_limits, verdict_of
from cellmodels.core.errors import Infeasible, InputError, InvalidDesign, Unsolved, some, unknown
from cellmodels.core.evaluation import ALLOWANCE, checked, exceeds, require_exactly
from cellmodels.core.instance import Instance
from cellmodels.core.ledger import Ledger, Verdict, without_attempt
from cellmodels.core.limits import Limits, kill_time
from cellmodels.core.method import Method, find_method
from cellmodels.core.model import GoalSolver, Model, find_model
from cellmodels.core.objective import Evaluation, Goals, Sense
from cellmodels.core.plant import Part
from cellmodels.core.registry import MethodFolder, model_names
from cellmodels.core.requirements import Needs
from cellmodels.core.result import FAILED, OPTIMAL_GAP, Result, Status, Stop, signed
from cellmodels.core.run import Run
from cellmodels.core.schema import (
    LARGEST,
    Amount,
    Count,
    Name,
    Positive,
    Range,
    Schema,
    Share,
    Whole,
    digest,
    merged,
    parse,
)
