"""All that a folder has in MLflow, written in the order of its worth: runs, summary, then artifacts."""

from pipelines.store.folder import Folder
from pipelines.tracking import pages
from pipelines.tracking.artifacts import REPORT, RunFiles, put_report
from pipelines.tracking.copies import Copies, Key, Tell
from pipelines.tracking.leaderboard import write_leaderboard
from pipelines.tracking.messages import Copying, Done, Preparing, Refusal
from pipelines.tracking.mirror import results_stamp
from pipelines.tracking.records import GROUP_TAG
from pipelines.tracking.review import Review, add_earlier_runs, review
from pipelines.tracking.runs import RunCopier, read_groups
from pipelines.tracking.stores import Store

_SUMMARY_FIGURES = ("place", "mean_rank", "mean_gap", "mean_absolute_gap", "mean_bound_gap", "seconds")
_SUMMARY_COUNTS = ("solved", "proven", "failed")


class Writer:
    def __init__(self, folder: Folder, store: Store, name: str, tell: Tell) -> None:
        self._folder, self._store, self._tell = folder, store, tell
        name, self._summary_name = pages.experiment_names(name)
        self._copies = Copies(store(name), tell)
        self._runs = RunCopier(folder, self._copies, tell)
        self._files = RunFiles(folder, self._copies, tell)
        self._summary: Copies | None = None
        self._review, self._reviewed = Review(), ""
        self._notices: list[str] = []
        self._drawn: bool | None = None
        pages.set_views(self._copies.experiment)

    def catch_up(self) -> None:
        """Copy the runs that are new, which is all that is done every second."""
        self._runs.catch_up({})

    def review(self, *, pictures: bool) -> None:
        """Correct the gaps, and write the summary and the runs' artifacts."""
        if (stamp := results_stamp(self._folder)) != self._reviewed:
            self._tell(Preparing("working out the gaps"))
            found, self._drawn = review(self._folder), None
            self._runs.catch_up(found.standings)
            self._tell(Preparing("working out the gaps"))
            add_earlier_runs(found, self._folder, self._runs.stored)
            self._runs.correct(found.standings)
            found.attachments = [a for a in found.attachments if self._runs.has(a.row["run_id"], a.stamp)]
            found.standings = {}
            self._review, self._reviewed = found, stamp
            self._write_summary()
            self._describe()
            self._attach_stored(everything=False)
        if pictures and self._drawn is None:
            self._drawn = self._attach_pictures(everything=False)

    def finish(self, all_files: bool) -> Done:
        self.review(pictures=not all_files)
        complete = self._attach_stored(everything=all_files)
        complete &= self._attach_pictures(everything=True) if all_files else bool(self._drawn)
        self._attach_report()
        self._describe()
        if why := self._copies.experiment.why_no_files():
            self._notices.append(f"has no artifacts, since {why}")
        if not complete:
            self._notices.append("lacks pictures or logs, for their number; `quaylab ui` or `sync` adds them")
        return Done(self._notices, complete)

    def _write_summary(self) -> None:
        self._notices = []
        if not (entries := self._review.entries):
            return
        self._tell(Copying())
        try:
            self._summary = Copies(self._store(self._summary_name), self._tell)
        except Refusal as refusal:
            self._summary, self._notices = None, [f"has no summary, since {refusal}"]
            return
        write_leaderboard(self._summary, entries, self._review.config_ids)
        figures = [
            key
            for key in (*_SUMMARY_FIGURES, *_SUMMARY_COUNTS)
            if any(entry.revision.metrics[key] is not None for entry in entries)
        ]
        varied = list(dict.fromkeys(key for entry in entries for key in entry.varied))
        pages.set_summary_view(self._summary.experiment, figures, varied)

    def _describe(self) -> None:
        runs = self._copies.experiment
        links = {"Runs": pages.table_address(runs.id)}
        if self._summary:
            links = {"Summary": pages.table_address(self._summary.experiment.id)} | links
        if not runs.why_no_files():
            links["Best plans"] = pages.table_address(runs.id, pages.BEST_VIEW)
        copies, holders, _ = self._report_holders()
        if holders and REPORT in (holder := copies.known[holders[0]]).files:
            links["Report"] = pages.file_address(copies.experiment.id, holder.id, REPORT)
        for one in filter(None, (self._copies, self._summary)):
            self._tell(Copying())
            one.experiment.refresh()
            pages.describe(one.experiment, self._review.paragraphs, links)

    def _attach_stored(self, *, everything: bool) -> bool:
        if self._copies.experiment.why_no_files():
            return True
        ours = (run_id for run_id, stamp in self._runs.stored.items() if self._runs.has(run_id, stamp))
        return self._files.put_stored(self._review.attachments, ours, everything=everything)

    def _attach_pictures(self, *, everything: bool) -> bool:
        if self._copies.experiment.why_no_files():
            return True
        return self._files.put_pictures(self._review.attachments, everything=everything)

    def _attach_report(self) -> None:
        copies, holders, others = self._report_holders()
        if holders and not copies.experiment.why_no_files():
            self._tell(Copying())
            put_report(self._folder, copies, holders, others)

    def _report_holders(self) -> tuple[Copies, list[Key], list[Key]]:
        """An experiment has no artifacts of its own. A study's run or each problem's leader stands for it."""
        if self._summary is None:
            studies = [(GROUP_TAG, group.key) for group in read_groups(self._folder) if not group.parent]
            return self._copies, [key for key in studies if key in self._copies.known], []
        entries = self._review.entries
        return self._summary, [entry.key for entry in entries if entry.leads], [one.key for one in entries]
