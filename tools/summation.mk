.PHONY: bench-summation
bench: bench-summation
bench-summation: .venv/with-fmm
	$(BIN)/python benchmarks/summation.py
