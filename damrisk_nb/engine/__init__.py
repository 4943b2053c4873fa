"""Numbers from a model."""
