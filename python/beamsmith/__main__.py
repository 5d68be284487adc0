"""`python -m beamsmith` is the command line."""

from beamsmith.cli.main import main

main()
