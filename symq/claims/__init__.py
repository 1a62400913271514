"""Judging printed formulas: `prove` decides one equation, `verify` one typed formula, and `check` a document."""
