"""One folder per model. None imports another."""
