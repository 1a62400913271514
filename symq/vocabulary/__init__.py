"""The entries of the vocabulary, by subject. `symq.symbols` joins them into one table."""
