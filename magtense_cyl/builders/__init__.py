"""Functions that make tiles."""
