"""Running a `command`: its files are laid out, its placeholders filled, and its answer collected."""

import json
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from pipelines import plan_makers
from pipelines.campaign import placeholders
from pipelines.campaign.config import Program
from pipelines.campaign.packing import file_hash, unpack_bundle
from pipelines.campaign.parcels import instance_text, original_file, unpack_instance
from pipelines.execution.answer import collect_answer
from pipelines.execution.logs import with_users_paths
from pipelines.execution.messages import Job
from pipelines.execution.monitor import RunMonitor
from pipelines.execution.printed import take_plan
from pipelines.execution.supervisor import Supervisor
from pipelines.execution.terminal import terminal
from pipelines.execution.transcript import Transcript
from solvers.core.errors import InputError
from solvers.core.registry import get_problem
from solvers.core.result import Ending, Status
from solvers.core.search import Budget

# Making a plan of a program's output is off the run's clock, and takes moments unless the function hangs.
_PLAN_SECONDS = 300


def run_program(
    supervisor: Supervisor,
    job: Job,
    packed: bytes,
    bundle: bytes | None,
    run_function: Callable[[Job], RunMonitor],
) -> RunMonitor:
    """`run_function` runs a user's function of the same bundle on the same instance."""
    assert job.command
    program = job.program or Program()
    with _folder_in(supervisor.scratch) as root:
        folder = unpack_bundle(bundle, root / "work") if bundle else root / "work"
        folder.mkdir(exist_ok=True)
        # The function that makes a plan is given the folder, and looks for the program's files there.
        solution = folder / "solution" if program.makes_plan else root / "solution.json"
        try:
            values = _values(job, packed, root, folder) | {"solution": str(solution)}
            command = tuple(placeholders.fill(word, values) for word in job.command)
            _require_same(command[0], program.installed)
        except InputError as error:
            return RunMonitor(job, ending=Ending(0.0, 0.0, Status.ERROR, str(error)))
        stdin = program.stdin and placeholders.fill(program.stdin, values)
        filled = replace(job, command=command, program=replace(program, stdin=stdin))
        if program.parse or program.makes_plan:
            monitor = _run_on_terminal(supervisor, filled, folder, root / "output")
        else:
            monitor = supervisor.run(filled, b"", folder)

        if program.makes_plan:
            # Another child runs the function, and this one may be closed for it, with its scratch folder.
            with _moved_out(root) as here:
                take_plan(monitor, run_function(_plan_job(job, packed, here, folder.relative_to(root))))
        elif "solution" in placeholders.names_in(job.command, shell_variables=True):
            collect_answer(monitor, solution)
        return monitor


def _values(job: Job, packed: bytes, root: Path, folder: Path) -> dict[str, Any]:
    """What the placeholders stand for. The instance's files are written if the command names them."""
    words = [*(job.command or ()), (job.program and job.program.stdin) or ""]
    instance = root / "instance.json"
    values = json.loads(job.params) | {
        "instance": str(instance),
        "seed": job.seed,
        "time_limit": f"{job.budget.time_limit:.10g}",
        "iterations": job.budget.iterations,
        "threads": job.budget.threads,
    }
    if "instance" in placeholders.names_in(words, shell_variables=True):
        instance.write_bytes(instance_text(packed))
    if placeholders.FILE in placeholders.names_in(words) - values.keys():
        # In the program's own folder if its name is free there, since a program may write beside its input.
        values[placeholders.FILE] = str(_write_original(packed, folder, root / "file"))
    return values


def _write_original(packed: bytes, *folders: Path) -> Path:
    file = original_file(packed)
    assert file, "a campaign refuses generated instances where their files are needed"
    path = next(path for folder in folders if not (path := folder / file.name).exists())
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(file.content)
    return path


def _require_same(word: str, expected: str | None) -> None:
    """Another build's results must not be stored under this one's id."""
    if expected and (found := shutil.which(word)):
        state = Path(found).stat()
        if _hash_of(found, state.st_size, state.st_mtime_ns) != expected:
            raise InputError(
                f"{found} is not the program that the campaign started with: this node has another build, or "
                "it has changed since. If they give the same results, give the entry a `revision`"
            )


_hash_of = lru_cache(maxsize=16)(lambda path, *state: file_hash(Path(path)))


def _run_on_terminal(supervisor: Supervisor, job: Job, folder: Path, output: Path) -> RunMonitor:
    """The whole output is kept, in the file `output`, only for a function that makes a plan of it."""
    assert job.program
    with ExitStack() as stack:
        copy = stack.enter_context(output.open("w", encoding="utf-8")) if job.program.makes_plan else None
        transcript = Transcript(dict(job.program.parse), copy)
        with terminal(transcript.add) as path:
            monitor = supervisor.run(replace(job, terminal=path), b"", folder)
        transcript.finish()
    monitor.transcript = transcript
    monitor.log = with_users_paths(transcript.text(), folder, supervisor.scratch) + monitor.log
    return monitor


def _plan_job(job: Job, packed: bytes, root: Path, folder: Path) -> Job:
    params = {"output": str(root / "output"), "folder": str(root / folder)}
    unpack_instance(job.problem, packed)
    if not get_problem(job.problem).code.checks:
        params["unread_instance"] = str(_write_original(packed, root / "original"))
    return replace(
        job,
        command=None,
        program=None,
        function=plan_makers.REFERENCE,
        users_code=f"{job.problem}/{job.bundle}",
        params=json.dumps(params),
        budget=Budget(_PLAN_SECONDS, threads=job.budget.threads),
    )


@contextmanager
def _folder_in(parent: Path) -> Iterator[Path]:
    folder = Path(tempfile.mkdtemp(dir=parent))
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _moved_out(root: Path) -> Iterator[Path]:
    with _folder_in(root.parent.parent) as outside:
        moved = root.rename(outside / root.name)
        root.symlink_to(moved)  # For the paths that the program has printed.
        try:
            yield moved
        finally:
            root.unlink(missing_ok=True)
