"""Studies: what is asked of a profile and its internals."""
