"""The one-point method of `iterate_magnetization`."""
