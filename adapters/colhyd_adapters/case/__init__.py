"""Case files: TOML, with a unit on every quantity."""
