"""Changing a study: edits, following renames, templates and differences."""
