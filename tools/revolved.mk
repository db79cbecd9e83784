.PHONY: bench-revolved
bench: bench-revolved
bench-revolved: .venv/with-bench
	$(BIN)/python benchmarks/revolved.py
