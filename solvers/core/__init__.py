"""What every problem shares: methods, budgets, results, the registry and reading files."""
