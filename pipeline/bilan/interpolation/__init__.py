"""From station records to values anywhere."""
