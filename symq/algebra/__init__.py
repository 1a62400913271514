"""Exact algebra that knows nothing of queues: rational functions over generators, sums, signs and numbers."""
