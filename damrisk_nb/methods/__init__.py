"""Methods that are built on analyze: Hill's adjustment, sensitivity, verdicts, alternatives and portfolios."""
