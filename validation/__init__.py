"""The reference cases behind the tests and docs/validation.md."""
