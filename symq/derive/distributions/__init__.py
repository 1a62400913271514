"""The distributions of times, as models and users give them."""
