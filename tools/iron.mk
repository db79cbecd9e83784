.PHONY: bench-iron
bench: bench-iron

# ARGS=--references gives the errors, and ARGS=--large the biggest meshes.
bench-iron: .venv/with-bench .venv/with-fem
	$(BIN)/python benchmarks/iron.py $(filter --references --large,$(ARGS))
