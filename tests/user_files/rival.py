"""A user's program: rival.py INSTANCE SOLUTION DELAY [WORD]. It serves the ships one after another."""

import json
import sys
from pathlib import Path

instance, now, visits = json.loads(Path(sys.argv[1]).read_text()), int(sys.argv[3]), []
for ship in sorted(instance["ships"], key=lambda ship: ship["arrival"]):
    berth, handling = min(ship["handling"].items(), key=lambda pair: pair[1])
    visits.append({"ship": ship["id"], "berth": berth, "start": max(now, ship["arrival"])})
    now = visits[-1]["start"] + handling
Path(sys.argv[2]).write_text(json.dumps({"solution": {"visits": visits}, "details": {"words": sys.argv[4:]}}))
