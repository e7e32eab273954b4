"""Each module has a function or a Typer group of its own name, which is the command."""
