"""Fields, forces, materials and solvers, computed with the engine."""
