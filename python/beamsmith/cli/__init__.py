"""The command line: flags in, one call to the API, results out."""
