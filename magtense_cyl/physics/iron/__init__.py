"""The solver behind `solve`; docs/internals/iron.md describes its method."""
