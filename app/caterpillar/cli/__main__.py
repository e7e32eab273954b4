"""`python -m caterpillar.cli`, for where the `caterpillar` script is not on the path."""

from caterpillar.cli.main import main

main()
