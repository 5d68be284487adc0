"""Other programs' file formats, one module each. None knows of the solvers."""
