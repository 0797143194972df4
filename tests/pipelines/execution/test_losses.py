"""What follows each way in which Ray loses a task, with Ray's own errors."""

from ray import exceptions

from pipelines.execution.losses import Try, after_loss
from pipelines.execution.messages import Aborted, Job
from solvers.core.search import Budget

JOB = Job("run", "berth", "instance", "fcfs", "{}", 0, Budget())


def tries_after(error):
    steps = [Try(JOB)]
    while isinstance(steps[-1], Try):
        steps.append(after_loss(steps[-1], error, exceptions))
    return steps[1:]


def test_a_lost_result_is_made_again_and_never_stored_as_an_error():
    second, third, last = tries_after(exceptions.ObjectLostError("00", b"", ""))
    assert (second, third, type(last)) == (Try(JOB, 2), Try(JOB, 3), Aborted)


def test_a_run_that_is_killed_for_memory_gets_a_node_to_itself():
    assert tries_after(exceptions.OutOfMemoryError("low"))[:2] == [
        Try(JOB, alone=True),
        Try(JOB, alone=True, idle=True),
    ]
