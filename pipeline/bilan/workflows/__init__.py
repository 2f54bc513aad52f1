"""One module a command: config in, files out."""
