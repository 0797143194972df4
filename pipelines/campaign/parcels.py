"""An instance as bytes, with its original file and its problem's code. It is packed once, and travels so."""

import json
import pickle
import zlib
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from pipelines.campaign import problem_code
from pipelines.campaign.identity import digest
from pipelines.campaign.packing import COMPRESSION
from pipelines.campaign.problem_code import ProblemCode
from solvers.core.errors import InputError
from solvers.core.instance import InstanceForm, Opaque
from solvers.core.registry import get_problem


class OriginalFile(NamedTuple):
    """The file that an instance was read from. `name` has no folders."""

    name: str
    content: bytes


class Parcel(NamedTuple):
    """The bytes are compressed. An instance with no JSON form is `pickled`, and `form` has its size."""

    form: bytes
    pickled: bytes | None
    file_name: str | None
    file: bytes | None
    code: ProblemCode | None


def pack_instance(
    instance: InstanceForm, origin: object, file: OriginalFile | None, code: ProblemCode | None
) -> tuple[str, bytes]:
    """The instance's id and its bytes.

    The id hashes the JSON form. Without one, it hashes what the instance was made from, its `origin`, and the
    code that made it. So an edit of a problem's file makes all its runs count as missing.
    """
    if isinstance(instance, Opaque):
        assert code
        form, pickled = {"problem": instance.problem, "size": instance.size}, _pickled(instance)
        key = digest([code.key, origin])
        # By these a folder knows the same instance under an earlier version of the problem's code.
        form |= {"code": code.key, "source": digest([instance.problem, origin])}
    else:
        form, pickled = instance.to_dict(), None
        key = digest(form)
    text = json.dumps(form, separators=(",", ":")).encode()
    name, content = (file.name, _compressed(file.content)) if file else (None, None)
    return key, pickle.dumps(Parcel(_compressed(text), pickled, name, content, code))


def open_parcel(packed: bytes) -> Parcel:
    """Only for what `pack_instance` made in this campaign, and never for anything that was stored."""
    return pickle.loads(packed)


def original_file(packed: bytes) -> OriginalFile | None:
    """None for a generated instance."""
    parcel = open_parcel(packed)
    return (
        OriginalFile(parcel.file_name, zlib.decompress(parcel.file))
        if parcel.file_name and parcel.file
        else None
    )


def instance_text(packed: bytes) -> bytes:
    """The instance as JSON, or where it cannot be that, its original file."""
    parcel = open_parcel(packed)
    if parcel.pickled is None:
        return zlib.decompress(parcel.form)
    try:
        if (data := _unpacked(parcel).to_dict()) is not None:
            return json.dumps(data).encode()
    except InputError:
        if parcel.file is None:
            raise
    return zlib.decompress(parcel.file or b"")


def lay_out_problems_in(scratch: Path) -> None:
    """Name a folder that is removed when this process has done with it. What lay in the last one is gone."""
    problem_code.start_afresh(scratch)
    unpack_instance.cache_clear()


# Runs come instance by instance, so a process seldom needs any but the last two.
@lru_cache(maxsize=2)
def unpack_instance(problem: str, packed: bytes) -> InstanceForm:
    """From then on, `get_problem` knows the instance's problem in this process too."""
    return _unpacked(open_parcel(packed))


def _unpacked(parcel: Parcel) -> InstanceForm:
    form = json.loads(zlib.decompress(parcel.form))
    problem = parcel.code.load() if parcel.code else get_problem(form["problem"])
    if parcel.pickled is None:
        return problem.instance(form)
    return Opaque(
        problem=problem.name, value=pickle.loads(zlib.decompress(parcel.pickled)), count=form["size"]
    )


def _pickled(instance: Opaque) -> bytes:
    # Unlike pickle, it takes a notebook's classes along, and a `defaultdict` with a lambda.
    import cloudpickle

    try:
        return _compressed(cloudpickle.dumps(instance.value))
    except Exception as error:
        raise InputError(f"the instance cannot be pickled, so it cannot go to the workers: {error}") from None


def _compressed(content: bytes) -> bytes:
    return zlib.compress(content, COMPRESSION)
