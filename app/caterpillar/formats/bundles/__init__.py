"""The bundle: a corpus as one file. docs/sharing.md describes the format."""
