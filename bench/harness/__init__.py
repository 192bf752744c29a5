"""Measures Rung against its baselines and targets. Run it as `./dev bench`."""
