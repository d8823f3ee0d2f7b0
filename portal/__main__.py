"""Lets `python -m portal` stand for the `cabinet` command."""

from portal.cli import main

main()
