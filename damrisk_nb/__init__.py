"""Dam and levee safety risk in Jupyter."""
