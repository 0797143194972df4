"""Berth allocation: what `auto` proves, and how close it comes where it cannot."""

import math

import pandas as pd

from benchmarks.harness import Finding, best, campaign, gap, side_by_side


def measure() -> list[Finding]:
    proofs = campaign("berth-proofs")
    cordeau, lalla_ruiz = _named(proofs, r"i\d\d$"), _named(proofs, r"f\d+x")
    barbosa = proofs.drop(cordeau.index).drop(lalla_ruiz.index)
    return [_cordeau(cordeau), _lalla_ruiz(lalla_ruiz), _barbosa(barbosa), _congested(), _large(), _week()]


def _named(runs: pd.DataFrame, pattern: str) -> pd.DataFrame:
    return runs[runs["instance"].str.match(pattern)]


def _proven(runs: pd.DataFrame) -> pd.Series:
    return runs["status"] == "optimal"


def _cordeau(runs: pd.DataFrame) -> Finding:
    right = _proven(runs) & (runs["objective"] == runs["reference"])
    rivals = campaign("berth-rivals")
    ours = best(rivals, "auto", "seconds")
    ratio, texts = {}, []
    for label in ("gspp", "cp-sat"):
        theirs = rivals[rivals["config"].str.startswith(label)]
        # Without a proof, a rival would have needed more than its limit.
        needed = (
            theirs["seconds"].where(_proven(theirs), theirs["time_limit"]).groupby(theirs["instance"]).min()
        )
        proofs = theirs.loc[_proven(theirs), "instance"].nunique()
        ratio[label] = needed.sum() / ours.sum()
        texts.append(
            f"{'at least ' if proofs < len(ours) else ''}{ratio[label]:.0f} times faster than {label}, "
            f"which proves {proofs} in {theirs['time_limit'].max():g} s"
        )
    return Finding(
        "Cordeau: `auto` proves each optimum, in 1 s on average, at least 50 times faster than `gspp` and "
        "10 times faster than CP-SAT",
        f"proves {right.sum()} of {len(runs)}, in {runs['seconds'].mean():.2f} s on average and "
        f"{runs['seconds'].max():.2f} s at most. On {len(ours)} of them: {'; '.join(texts)}",
        bool(right.all() and runs["seconds"].mean() <= 1 and ratio["gspp"] >= 50 and ratio["cp-sat"] >= 10),
    )


def _lalla_ruiz(small: pd.DataFrame) -> Finding:
    runs = campaign("berth-lalla-ruiz")
    above = gap(runs["objective"], runs["bound"]).mean()
    return Finding(
        "Lalla-Ruiz: `auto` is within 0.05% of the optimum on average in 2 s, and proves 90% of the "
        "instances of up to 40 ships in 20 s each",
        f"{len(runs)} instances in 2 s: proves {_proven(runs).sum()}, and is {above:.3f}% above its bound "
        f"on average. Up to 40 ships: proves {_proven(small).sum()} of {len(small)}, in "
        f"{small['seconds'].max():.2f} s at most",
        bool(above <= 0.05 and _proven(small).mean() >= 0.9),
    )


def _barbosa(runs: pd.DataFrame) -> Finding:
    return Finding(
        "Barbosa's family, 10 to 40 ships: `auto` proves each optimum in 5 s",
        f"proves {_proven(runs).sum()} of {len(runs)}, in {runs['seconds'].max():.2f} s at most",
        bool(_proven(runs).all() and runs["seconds"].max() <= 5),
    )


def _congested() -> Finding:
    runs = campaign("berth-kramer")
    kramer = _named(runs, r"f\d+x")
    terminals = runs.drop(kramer.index)
    # The bound lies below any known value, so the distance to it is the stricter test.
    above = gap(runs["objective"], runs["bound"])
    known = gap(kramer["objective"], kramer["reference"])
    rivals = campaign("berth-congested")
    ours, theirs = best(rivals, "auto"), best(rivals, "cp-sat")
    ahead = (ours < theirs).all()
    return Finding(
        "Kramer, and congested terminals of 80 ships: in 10 s `auto` is within 0.3% of the best known value "
        "and better than CP-SAT in 60 s; in 60 s its bound is within 2%",
        f"in 10 s, {len(kramer)} of Kramer's: {known.min():+.2f}% to {known.max():+.2f}% from the best known "
        f"value, and at most {above[kramer.index].max():.2f}% above its own bound; {len(terminals)} "
        f"terminals: proves {_proven(terminals).sum()}, at most {above[terminals.index].max():.2f}% above "
        f"its bound. Against CP-SAT, {side_by_side(ours, theirs)}",
        bool(known.max() <= 0.3 and above[terminals.index].max() <= 0.3 and above.max() <= 2 and ahead),
    )


def _large() -> Finding:
    runs = campaign("berth-large")
    short = best(runs, "short")
    behind = gap(short, best(runs, "long"))
    above = gap(short, runs.groupby("instance")["bound"].max())
    memory, defeated = best(runs, "short", "peak_memory_mb"), best(runs, "fcfs") == math.inf
    in_time = runs.loc[runs["config"] == "short", "status"].isin(["feasible", "optimal"])
    return Finding(
        "2,000 ships, 40 berths: a feasible plan in 10 s and 1 GB, even where tight deadlines defeat `fcfs`, "
        "within 2% of what `auto` reaches in 5 minutes",
        "; ".join(
            f"{name}, where `fcfs` has {'no' if defeated[name] else 'a'} plan: {behind[name]:.2f}% above its "
            f"plan of 5 minutes and {above[name]:.2f}% above the lower bound, in {memory[name]:.0f} MB"
            for name in short.index
        ),
        bool(in_time.all() and (behind <= 2).all() and memory.max() <= 1024),
    )


def _week() -> Finding:
    runs = campaign("berth-week")
    above = gap(runs["objective"], runs["bound"]).fillna(math.inf)
    return Finding(
        "A week of 150 calls at 30 berths with all of a port's rules: within 1% of its bound in 10 s",
        f"{len(runs)} weeks: {above.mean():.2f}% on average, and {above.max():.2f}% at most",
        bool(above.max() <= 1),
    )
