"""What a campaign found, in plain sentences."""

import pandas as pd

from pipelines.analysis.comparison import Comparison
from pipelines.analysis.statistics import ALPHA, fewest_instances
from pipelines.report.wording import count, listing, p_value, rounded

# More would not be read in a sentence. The table by group has them all.
_MOST_WINNERS = 5


def finding(comparison: Comparison, noun: str = "plan") -> list[str]:
    """Paragraphs on who is best, by how much, and how sure that is. `noun` is `plan` or `bound`."""
    configs, leaders = comparison.configs, comparison.leaders
    where = count(comparison.instances, "instance")
    best, its_gap = configs[0], _gap(comparison, configs[0], noun)
    if len(configs) == 1:
        return [f"{best} has {its_gap} on {where}. There is nothing to compare it with."]
    if len(leaders) == len(configs):
        tie = f"{listing(leaders)} tie: their {noun}s are equally good on {where}, with {its_gap}."
        return [tie, *_speed(comparison), *_proofs(comparison, noun)]

    rival = configs[len(leaders)]
    against = f"with {its_gap}. Next is {rival}, with {_gap(comparison, rival, noun)}."
    lower = _lower_mean(comparison)
    if len(leaders) > 1:
        lead = f"{listing(leaders)} tie for the best {noun}s over {where}, {against}"
    elif comparison.ranks[best] == comparison.ranks[rival]:
        lead = f"No configuration leads over {where}: {best} and {rival} share the best mean rank. "
        lead += f"The first has {its_gap}, and the second {_gap(comparison, rival, noun)}."
    else:
        claim = "has the best mean rank" if lower else "is best" if noun == "plan" else "is tightest"
        lead = f"{best} {claim} over {where}, {against}"
    tests = [_verdict(comparison, rival, "better"), *_others(comparison)]
    return [" ".join([lead, *lower]), " ".join(tests), *_speed(comparison), *_proofs(comparison, noun)]


def on_groups(winners: dict[str, list[str]]) -> list[str]:
    """A paragraph on the winners of the groups, where there are several groups."""
    if len(winners) < 2:
        return []
    if everywhere := [
        name for name in next(iter(winners.values())) if all(name in own for own in winners.values())
    ]:
        verb = "has" if len(everywhere) == 1 else "have"
        return [f"{listing(everywhere)} {verb} the best mean rank in each of the {len(winners):,} groups."]
    wins: dict[str, list[str]] = {}
    for group, names in winners.items():
        wins.setdefault(listing(names, 2) + " (tied)" * (len(names) > 1), []).append(group)
    parts = [f"{who} in {listing(groups)}" for who, groups in wins.items()]
    more = f"; and others in {count(sum(map(len, list(wins.values())[_MOST_WINNERS:])), 'more group')}"
    named = "; ".join(parts[:_MOST_WINNERS]) + more * (len(parts) > _MOST_WINNERS)
    return [f"The winner differs between groups. By mean rank it is {named}."]


def _gap(comparison: Comparison, config: str, noun: str) -> str:
    means = comparison.averages.loc[config]
    gaps = []
    if pd.notna(means["mean_gap"]):
        gaps.append(f"a mean gap of {rounded(means['mean_gap'])}%")
    if pd.notna(means["mean_absolute_gap"]):
        gaps.append(f"a mean absolute gap of {rounded(means['mean_absolute_gap'])} where the reference is 0")
    if not gaps:
        return f"no {noun} at all"
    failed = f" (leaving out {count(int(means['missing']), 'run')} that gave no {noun})"
    return " and ".join(gaps) + (failed if means["missing"] else "")


def _verdict(comparison: Comparison, rival: str, better: str) -> str:
    best = comparison.configs[0]
    pair = comparison.pairs.loc[best, rival]
    if comparison.instances == 1:
        return "One instance is too thin a sample to say whether the difference would hold on others."
    tally = (
        f"{best} is {better} than {rival} on {count(pair['wins'], 'instance')}, "
        f"behind on {pair['losses']:,} and level on {pair['ties']:,}."
    )
    corrected = " with Holm's correction" if comparison.pair_count > 1 else ""
    test = f"Wilcoxon's test{corrected}, {p_value(pair['holm_p'])}, effect size {pair['effect']:.2f}"
    if pair["significant"]:
        side = "" if pair["effect"] > 0 else f", and in favour of {rival}, whose wins are the larger"
        return f"{tally} The difference is significant ({test}){side}."
    thin = f"{tally} The data are too thin to say whether the difference is real"
    if comparison.instances < (needed := fewest_instances(comparison.pair_count)):
        return f"{thin}: with {len(comparison.configs):,} configurations, that takes {needed} instances."
    if (differing := pair["wins"] + pair["losses"]) < fewest_instances():
        return f"{thin}: the two differ on only {count(differing, 'instance')}."
    if comparison.friedman and comparison.friedman.p >= ALPHA:
        test = f"Friedman's test, {p_value(comparison.friedman.p)}"
    return f"{tally} The difference is not significant ({test})."


def _others(comparison: Comparison) -> list[str]:
    pairs = comparison.pairs.loc[comparison.configs[0]]
    beaten = pairs.index[pairs["significant"] & (pairs["effect"] > 0)]
    if len(pairs) == 1 or beaten.empty:
        return []
    whom = "every other configuration" if len(beaten) == len(pairs) else listing(beaten, 3)
    return [f"{comparison.configs[0]} is significantly better than {whom}."]


def _lower_mean(comparison: Comparison) -> list[str]:
    """Mean rank and mean gap can disagree, and a reader who looks at the table should know why."""
    if (other := comparison.lower_mean_gap) is None:
        return []
    its_gap = rounded(comparison.averages.at[other, "mean_gap"])
    return [f"However, {other} has the lowest mean gap, {its_gap}%."]


def _speed(comparison: Comparison) -> list[str]:
    """Where the best are equally good, time tells them apart."""
    timed = comparison.timed_leaders
    if len(timed) < 2:
        return []
    by_time, seconds = comparison.by_time, comparison.averages["seconds"][timed]
    everyone = timed == comparison.leaders
    if by_time is None:
        who = "They" if everyone else listing(timed)
        return [f"{who} also take about the same time, {rounded(seconds.mean())} s."]
    fastest, rival = by_time.configs[0], by_time.configs[len(by_time.leaders)]
    return [
        f"Of {'these' if everyone else 'those that ran here'}, {fastest} ranks first on time, with a shifted "
        f"geometric mean of {rounded(seconds[fastest])} s against {rounded(seconds[rival])} s for {rival}. "
        + _verdict(by_time, rival, "faster")
    ]


def _proofs(comparison: Comparison, noun: str) -> list[str]:
    """Among equally good plans, the quickest may be the one that proves nothing."""
    shares = comparison.proven_shares[comparison.timed_leaders]
    if noun != "plan" or shares.nunique() <= 1:
        return []
    most, fewest = shares.idxmax(), shares.idxmin()
    return [
        f"They differ in what they prove: {shares[most]:.0%} of the runs of {most} end with a proof, "
        f"against {shares[fewest]:.0%} for {fewest}."
    ]
