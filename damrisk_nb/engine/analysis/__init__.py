"""What a user calls: analyze, simulate and evaluate, with their results and diagnostics."""
