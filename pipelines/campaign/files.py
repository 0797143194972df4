"""The files that a campaign's globs name."""

import glob
from pathlib import Path

from solvers.core.errors import InputError


def find_files(pattern: str, base: Path) -> list[Path]:
    """The files that a glob matches. A file's own name matches it, whatever characters it holds."""
    exact = base / Path(pattern).expanduser()
    matches = glob.glob(str(Path(pattern).expanduser()), root_dir=base, recursive=True)  # noqa: PTH207
    paths = (
        [exact] if exact.is_file() else [base / name for name in sorted(matches) if (base / name).is_file()]
    )
    if not paths:
        raise InputError(f"no file matches {exact}")
    return paths
