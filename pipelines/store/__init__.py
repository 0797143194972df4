"""The results folder: Parquet parts as the source of truth, and the tables made from them."""
