"""Arguments, progress and messages; no science."""
