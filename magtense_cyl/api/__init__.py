"""The names at the top of the package, and the calls that join physics to files."""
