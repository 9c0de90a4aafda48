"""The measurements, worked examples and simulators' results that colhyd is checked against.

The tests run them, and ``python -m validation`` writes them up as the pages
docs/reference/validation*.md. The pages' words are in ``validation/templates``.
"""
