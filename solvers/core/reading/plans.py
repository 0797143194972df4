"""Read a plan for an instance."""

from pathlib import Path

from pydantic import BaseModel

from solvers.core.errors import located
from solvers.core.problem import InstanceForm
from solvers.core.reading.documents import read_json
from solvers.core.registry import get_problem


def read_plan(path: Path, instance: InstanceForm) -> BaseModel:
    with located(path):
        return get_problem(instance.problem).solution(read_json(path))
