"""The rows of the benchmark, and how a process is measured."""
