"""A study in plain words, shared by the briefing page and the report. Not part of the public contract."""
