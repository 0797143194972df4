"""The MLflow mirror of a results folder. Parquet is the source of truth, so a mirror can be rebuilt."""
