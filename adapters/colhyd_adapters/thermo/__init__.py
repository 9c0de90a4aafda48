"""The bridge to the thermo library."""
