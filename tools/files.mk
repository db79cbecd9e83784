.PHONY: bench-files
bench: bench-files

# Writes about 1.5 GB of temporary files.
bench-files: .venv/with-bench
	$(BIN)/python benchmarks/large_files.py
