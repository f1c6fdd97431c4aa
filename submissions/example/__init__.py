"""A seeded, synthetic study: for the demo, the tests and the benchmarks."""
