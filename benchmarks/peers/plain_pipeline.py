"""The script that Quaylab replaces: Ray tasks that each log with MLflow's fluent API. Usage: RUNS.

It runs in Quaylab's environment, in an empty folder with a short path. Ray starts as ours does, so that it
contacts nobody and starts no slower.
"""

import os
import sys
from pathlib import Path

from pipelines.execution.ray_start import start_local
from pipelines.tracking.uri import QUIET
from solvers.core.registry import get_problem
from solvers.core.run import solve
from solvers.core.search import Budget


def one_run(uri: str, experiment: str, seed: int) -> float | None:
    import mlflow

    instance = get_problem("berth").generate({"ships": 5}, seed)
    result = solve(instance, "fcfs", budget=Budget(10))
    mlflow.set_tracking_uri(uri)
    with mlflow.start_run(experiment_id=experiment):
        mlflow.log_params({"method": "fcfs", "instance": seed, "seed": 0, "time_limit": 10})
        mlflow.log_metrics({"objective": result.objective or 0.0, "seconds": result.seconds})
    return result.objective


if __name__ == "__main__":
    os.environ.update(QUIET)
    ray = start_local(None)
    import mlflow

    database = f"sqlite:///{Path('mlflow.db').absolute()}"
    mlflow.set_tracking_uri(database)
    experiment_id = mlflow.create_experiment("plain")
    task = ray.remote(one_run)
    ray.get([task.remote(database, experiment_id, seed) for seed in range(int(sys.argv[1]))])
