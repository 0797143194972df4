"""`python -m benchmarks [NAME…]` measures the targets in `benchmarks/targets`, one module after another."""

import json
import os
import pkgutil
import sys
import time
from dataclasses import asdict
from importlib import import_module

from benchmarks.harness import HERE, OUT, Finding
from solvers.core.errors import InputError, unknown

_VERDICTS = {True: "met", False: "MISSED", None: "open"}


def main(names: list[str]) -> None:
    known = [module.name for module in pkgutil.iter_modules([str(HERE / "targets")])]
    for name in set(names) - set(known):
        sys.exit(unknown("benchmark", name, known))
    OUT.mkdir(parents=True, exist_ok=True)
    os.environ["QUAYLAB_PEER_SCRIPTS"] = str(HERE / "peers")
    for name in names or known:
        began = time.monotonic()
        try:
            findings = import_module(f"benchmarks.targets.{name}").measure()
        except InputError as error:
            findings = [Finding("all", f"not measured: {error}", None)]
        (OUT / f"{name}.json").write_text(
            json.dumps([asdict(one) for one in findings], indent=1, default=bool)
        )
        print(f"\n{name} ({time.monotonic() - began:.0f} s)")
        for finding in findings:
            print(f"  {_VERDICTS[finding.met]:6}  {finding.target}\n          {finding.measured}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
