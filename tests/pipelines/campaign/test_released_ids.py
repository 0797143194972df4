"""Runs of the papers' methods that 0.1.0 stored. Each id here was computed by that release."""

import yaml

from pipelines.campaign.expand import load_campaign
from tests.driving import ROOT

# The problem, the method, what a file of 0.1.0 set, what the changelog says to add, and the run's id.
CHANGED = [
    ("bacap", "gspp", {}, {"probe_twice": True}, "60911dc2781134204234"),
    ("bacap", "column-ranking", {}, {"probe_twice": True}, "dfd4a44f19f51da722b7"),
    ("berth", "brkga", {}, {"restart_when": "stalled"}, "693435b0ad99c3fc0cdd"),
    ("berth", "brkga-cs", {}, {"adapt_penalties": True}, "cd749cf7cc07995a25be"),
    ("berth", "annealing", {}, {"adapt_penalties": True}, "79dad6c252572f2360b1"),
    ("berth", "annealing-cs", {}, {"adapt_penalties": True}, "e370512b9f4648e9db44"),
    ("berth", "atp-lp", {}, {"operators": "exchange", "dive": 40}, "1c7f65e5c281e3e99b9b"),
    ("berth", "mip-routing", {}, {"strengthen": True}, "5bbfac88556aba5d9d6c"),
    ("berth", "mip-packing", {}, {"strengthen": True}, "365c2a2e97120476bc00"),
    ("berth", "mip-scheduling", {}, {"strengthen": True}, "110b71ddc5c30d36ae57"),
    (
        "berth",
        "brkga",
        {"decoder": "interval"},
        {"restart": 200, "restart_when": "stalled"},
        "bbf907a5e881da3d75c8",
    ),
    (
        "berth",
        "atp-lp",
        {"operators": "printed", "dive": 0},
        {"first_columns": "fcfs"},
        "9551aedb379898019066",
    ),
    ("berth", "gspp", {"warm_start": "brkga"}, {"warm_improved": True}, "cf06a57d81fbfa17e2a9"),
    ("cranes", "mip-time-indexed", {}, {"strengthen": True}, "f95daa789db614da77af"),
    ("cranes", "mip", {}, {"strengthen": True}, "4356b4917a59e3a3f63a"),
    ("routing", "mip", {}, {"strengthen": True}, "7731eda0300a73bf680d"),
    ("routing", "relax-and-fix", {}, {"polish": "voyages"}, "ff47590d7cd58f6d3a93"),
    ("routing", "relax-and-fix", {"polish": "arcs"}, {"strengthen": True}, "8c4ccc399524587d959b"),
    ("stowage", "beam", {}, {"distinct": False}, "32803b6631929eebe622"),
]
UNCHANGED = [
    ("bacap", "greedy", {}, "ac9a1a77bfd97d43eb3b"),
    ("bacap", "matching-bound", {}, "836359752f073e8b8853"),
    ("bacap", "gspp", {"reduce": "pairs"}, "d3d243d34463d9fdf628"),
    ("berth", "fcfs", {}, "4f6e09d65fcbec655cf8"),
    ("berth", "tabu", {}, "e6c1da40397b2ea38d65"),
    ("berth", "gspp", {}, "6dd419595f437d1c1170"),
    ("berth", "brkga", {"restart": 0}, "db7cf8f28771c2415df1"),
    ("berth", "mip-packing", {"strengthen": False}, "35916774be5e00053462"),
    ("berth", "gspp", {"warm_start": "fcfs"}, "98847950a4d4115d13b1"),
    ("cranes", "rules", {}, "a30d7f9f5571c0cc829f"),
    ("routing", "constructive", {}, "fd5396b800434e395f67"),
    ("stowage", "rules", {}, "cf11e98026d66ffe232b"),
    ("stowage", "genetic", {}, "78ac013ae0a345ceba72"),
    ("stowage", "annealing", {}, "ed9a5a3f111c0f162a31"),
    ("stowage", "mip", {}, "04ad8d11065a85b1df17"),
    ("stowage-cranes", "genetic", {}, "ca1119f882540647ffad"),
    ("stowage-cranes", "sequential", {}, "419e83d154828015fedd"),
]


def run_id(folder, problem, method, settings):
    instances = [{"files": str(ROOT / f"tests/fixtures/format-1/instances/{problem}.json")}]
    path = folder / "campaign.yaml"
    path.write_text(
        yaml.safe_dump({"instances": instances, "methods": [{"method": method, "set": settings}]})
    )
    [run] = load_campaign(path).runs()
    return run.id


def test_only_the_settings_for_the_old_behaviour_find_its_stored_runs(tmp_path):
    for problem, method, written, added, stored in CHANGED:
        assert run_id(tmp_path, problem, method, written | added) == stored, method
        assert run_id(tmp_path, problem, method, written) != stored, method


def test_what_has_not_changed_keeps_its_id(tmp_path):
    for problem, method, written, stored in UNCHANGED:
        assert run_id(tmp_path, problem, method, written) == stored, method
