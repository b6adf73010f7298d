"""The result file: write, read, merge. docs/results.md describes the format."""
