import numpy as np

from solvers.core.run import solve
from solvers.core.search import Budget
from solvers.cranes import PROBLEM
from solvers.cranes.check import jobs_of
from solvers.cranes.plot import paths

INSTANCE = PROBLEM.generate({"tasks": 14, "bays": 9, "cranes": 3, "travel_time": 2})


def planned():
    return solve(INSTANCE, "auto", budget=Budget(iterations=10)).solution


def test_the_drawn_cranes_keep_their_speed_and_margin_and_stand_at_their_tasks():
    jobs = jobs_of(INSTANCE, PROBLEM.solution(planned()))
    bays = paths(INSTANCE, jobs, np.arange(max(job.end for job in jobs) + 1))
    assert np.abs(np.diff(bays, axis=1)).max() <= 0.5
    assert np.diff(bays, axis=0).min() >= 2
    assert all((bays[job.crane - 1, job.start : job.end + 1] == job.bay).all() for job in jobs)


def test_a_broken_plan_is_drawn_with_the_rules_that_it_breaks():
    work = planned()["work"]
    figure = PROBLEM.plot(INSTANCE, {"work": [work[0] | {"crane": 9}, *work[2:]]})
    assert figure.axes[0].get_title() == "This plan breaks: done-once, known-crane"


def test_the_table_has_a_row_for_each_task():
    rows = sorted(PROBLEM.rows(INSTANCE, planned()), key=lambda row: row["task"])
    assert [(row["bay"], row["end"] - row["start"]) for row in rows] == [
        (task.bay, task.duration) for task in INSTANCE.tasks
    ]
