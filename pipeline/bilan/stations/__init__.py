"""Station records: quality, gap filling and breaks."""
