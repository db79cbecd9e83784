.PHONY: bench-shapes
bench: bench-shapes
bench-shapes: .venv/with-bench
	$(BIN)/python benchmarks/shapes.py
