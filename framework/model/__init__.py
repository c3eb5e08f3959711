"""The model, the scoring of shots against it, its exact optimum, and converters."""
