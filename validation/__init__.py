"""The measurements, worked examples and simulators' results that colhyd is checked against.

The tests run them, and ``python -m validation`` writes them up as docs/reference/validation.md.
"""
