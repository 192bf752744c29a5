"""Each module here is one benchmark: a one-line docstring, and `run(bench: Bench) -> None`."""
