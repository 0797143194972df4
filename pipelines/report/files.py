"""The files of a report. A list of them stays in the folder, so that the next report removes only these."""

import json
import re
import unicodedata
from contextlib import suppress
from pathlib import Path

from pipelines.errors import PipelineError
from solvers.core.errors import InputError
from solvers.io.writing import atomic

PAGE = "index.html"
_LIST = ".report-files.json"
_OURS = re.compile(r"(tables|figures)/[a-z0-9-]+\.(csv|md|tex|pdf|png)")


class Files:
    def __init__(self, root: Path) -> None:
        self.root = root
        try:
            root.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot be made a report folder: {error.strerror}", file=root) from None
        if (root / PAGE).exists() and not (root / _LIST).exists() and not _is_a_report(root / PAGE):
            raise InputError(
                "is not a Quaylab report; move it away, or choose another folder", file=root / PAGE
            )
        self._earlier = self._listed()
        self._written: set[str] = set()
        self._stems: set[str] = set()

    def stem(self, folder: str, name: str) -> str:
        """A path without its ending that is safe on every system and in LaTeX, and not yet taken."""
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
        stem = base = f"{folder}/{'-'.join(re.findall('[a-z0-9]+', letters))[:80] or 'unnamed'}"
        copies = 1
        while stem in self._stems:
            copies += 1
            stem = f"{base}-{copies}"
        self._stems.add(stem)
        return stem

    def write(self, name: str, content: str | bytes) -> None:
        if name != PAGE:
            self._written.add(name)
            if name not in self._earlier:
                # Listed before it exists, so that a report which is killed leaves nothing unlisted.
                self._list(self._earlier | self._written)
        self._store(name, content)

    def remove_stale(self) -> None:
        for name in self._earlier - self._written:
            with suppress(OSError):
                (self.root / name).unlink()
        self._list(self._written)

    def _listed(self) -> set[str]:
        try:
            return {name for name in json.loads((self.root / _LIST).read_bytes()) if _OURS.fullmatch(name)}
        except (OSError, ValueError, TypeError):
            return set()

    def _list(self, names: set[str]) -> None:
        self._store(_LIST, json.dumps(sorted(names)))

    def _store(self, name: str, content: str | bytes) -> None:
        path = self.root / name
        try:
            path.parent.mkdir(exist_ok=True)
            with atomic(path) as temporary:
                temporary.write_bytes(
                    content.encode(errors="replace") if isinstance(content, str) else content
                )
        except OSError as error:
            cause = f"{path}: cannot be written: {error.strerror or error}"
            raise PipelineError(f"{cause}. The results are intact; `quaylab report` tries again.") from None


def _is_a_report(page: Path) -> bool:
    try:
        with page.open("rb") as file:
            return b'name="generator" content="Quaylab' in file.read(1000)
    except OSError:
        return False
