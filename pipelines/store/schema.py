"""The columns of the stored tables."""

import pyarrow as pa

# The version of a results folder's layout. A folder with a higher one is refused.
FORMAT = 2
# The statuses that chance or the machine may have caused, so that another try can end otherwise.
RETRYABLE = ("error", "timeout", "memory")
# An invalid plan is the method's own doing: it is a failure, and is not tried again.
FAILED = ("invalid", *RETRYABLE)
# A run that failed after a plan has that plan's status, and one of the above only as its `ending`.

_TEXT = pa.string()
_REAL = pa.float64()
_WHOLE = pa.int64()

RESULTS = pa.schema(
    [
        *(
            (name, _TEXT)
            for name in ("run_id", "problem", "instance", "method", "config", "params", "details")
        ),
        ("seed", _WHOLE),
        ("time_limit", _REAL),
        ("status", _TEXT),
        ("message", _TEXT),
        *((name, _REAL) for name in ("objective", "bound", "reference", "seconds", "cpu_seconds")),
        ("time_to_best", _REAL),
        ("peak_memory_mb", _REAL),
        ("host", _TEXT),
        ("version", _TEXT),
        ("finished_at", pa.timestamp("us", tz="UTC")),
        *((name, _TEXT) for name in ("instance_id", "origin", "config_id", "entry", "grid")),
        ("size", _WHOLE),
        ("reference_bound", _REAL),
        ("iterations", _WHOLE),
        ("target", _REAL),
        ("threads", _WHOLE),
        ("memory_limit", _WHOLE),
        ("ending", _TEXT),
        ("sense", _TEXT),
        ("group", _TEXT),
        ("reference_source", _TEXT),
        ("waited_seconds", _REAL),
    ]
)

# The columns that format 1 lacks, with the value that each has for its runs.
ADDED = {"sense": "min", "log": None, "group": None, "reference_source": None, "waited_seconds": None}

TRACES = pa.schema([("run_id", _TEXT), ("seconds", _REAL), ("objective", _REAL), ("bound", _REAL)])

PART = pa.schema(
    [
        *RESULTS,
        # In a study, the key of the trial that asked for the run: its parent in MLflow.
        ("parent", _TEXT),
        ("environment", _TEXT),
        *((f"trace_{name}", pa.list_(_REAL)) for name in TRACES.names[1:]),
        ("solution", pa.large_string()),
        ("log", pa.large_string()),
    ]
)
# The columns of a part that can be long. They are read only for the runs that someone asks about.
LONG = ("solution", "log")

# What a campaign calls its runs. These are no part of a run's id, so the manifest overrides a part's.
INSTANCE_LABELS = ("instance", "origin", "group", "reference", "reference_bound", "reference_source")
LABELS = (*INSTANCE_LABELS, "method", "config", "entry", "grid")
MANIFEST = pa.schema([RESULTS.field(name) for name in ("run_id", *LABELS)])

# A row for each published result. `objective` is the mean where a paper also gives its `best`.
PUBLISHED = pa.schema(
    [
        *(RESULTS.field(name) for name in ("problem", "sense", "instance_id", "size", *INSTANCE_LABELS)),
        *(RESULTS.field(name) for name in ("config", "objective", "bound", "seconds")),
        ("best", _REAL),
        ("starred", pa.bool_()),
        ("time_factor", _REAL),
        ("file", _TEXT),
    ]
)


def with_added_columns(table: pa.Table) -> pa.Table:
    """Rows of an earlier format, with the columns that came later."""
    if "environment" in table.schema.names and "parent" not in table.schema.names:
        table = table.rename_columns({"group": "parent"})  # What a part of format 1 calls it.
    for name, value in ADDED.items():
        if name not in table.schema.names:
            table = table.append_column(name, pa.repeat(pa.scalar(value, PART.field(name).type), len(table)))
    return table
