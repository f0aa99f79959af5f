"""Speed and memory against the project's targets: python -m benchmarks [WORD ...]"""
