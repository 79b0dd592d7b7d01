"""Models and methods of cellular manufacturing. The names here are the public API."""

from cellmodels.core.errors import Infeasible, InputError, InvalidDesign
from cellmodels.core.generation import generate
from cellmodels.core.instance import Instance
from cellmodels.core.model import Model
from cellmodels.core.objective import Evaluation, Goals
from cellmodels.core.requirements import Needs
from cellmodels.core.result import Result
from cellmodels.core.run import Run
from cellmodels.examples import example
from cellmodels.formats import read, write
from cellmodels.solving import evaluate, solve
from cellmodels.views.drawing import draw

__all__ = [
    "Evaluation",
    "Goals",
    "Infeasible",
    "InputError",
    "Instance",
    "InvalidDesign",
    "Model",
    "Needs",
    "Result",
    "Run",
    "draw",
    "evaluate",
    "example",
    "generate",
    "read",
    "solve",
    "write",
]
