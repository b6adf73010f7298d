"""`python -m rdr_cli` is `rdr`."""

from rdr_cli.cli import main

main()
