"""The tuner against irace, on the same runs. They have iteration budgets, so timing plays no part.

The tuner's constants were chosen on the `practice` scenarios, and never on these three. The random draws
of a large budget answer poor results on these, so the rows at 1,000 runs are not an independent test.
"""

from functools import partial
from statistics import fmean

from benchmarks.harness import HERE, Finding
from benchmarks.tuner import ours, peer
from benchmarks.tuner.kept import Tuner, tuned
from benchmarks.tuner.scenario import Scenario
from pipelines.analysis.statistics import ALPHA, holm
from pipelines.campaign.identity import digest

SCENARIOS = ("conditional", "rates", "noisy")
BUDGETS = (300, 500, 1000)
SEEDS = range(10)


def measure(names: tuple[str, ...] = SCENARIOS, budgets: tuple[int, ...] = BUDGETS) -> list[Finding]:
    from scipy.stats import mannwhitneyu

    code = digest([path.read_text() for path in sorted((HERE.parent / "tuning").glob("*.py"))])
    cells = {}
    with peer.started() as irace:
        tuners: dict[str, Tuner] = {f"ours-{code}": ours.tune, "irace": partial(peer.tune, irace)}
        for scenario in map(Scenario, names):
            for runs in budgets:
                cells[f"{scenario.name} at {runs:,} runs"] = [
                    [tuned(label, tuner, scenario, runs, seed).gap for seed in SEEDS]
                    for label, tuner in tuners.items()
                ]
    # A study seed means nothing in common to the two tuners, so the samples are not paired.
    p_values = [float(mannwhitneyu(*sides).pvalue) for sides in cells.values()]
    findings, better = [], []
    for (name, (mine, theirs)), p, adjusted in zip(cells.items(), p_values, holm(p_values), strict=True):
        gaps = f"{fmean(mine):.2f}% against {fmean(theirs):.2f}% over {len(SEEDS)} study seeds"
        measured = f"{gaps}; Mann-Whitney p = {p:.2g}, and {adjusted:.2g} after Holm's correction"
        findings.append(
            Finding(f"{name}: a mean test gap no worse than irace's", measured, fmean(mine) <= fmean(theirs))
        )
        better += [name] * (adjusted < ALPHA and fmean(mine) < fmean(theirs))
    target = "significantly better on one scenario, after Holm's correction"
    return [*findings, Finding(target, "; ".join(better) or "on none", bool(better))]
