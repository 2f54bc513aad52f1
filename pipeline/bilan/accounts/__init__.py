"""A study area's five balances, and its surface flow: rows in, tables out."""
