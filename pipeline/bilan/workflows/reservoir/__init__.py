"""`bilan reservoir`: the lake that all studies share, and a module for each study."""
