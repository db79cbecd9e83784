.PHONY: bench-matlab
bench: bench-matlab
bench-matlab: .venv/with-bench
	$(BIN)/python benchmarks/matlab_calls.py
