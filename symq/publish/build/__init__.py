"""What `symq build` writes: the library as sheets, as a report on published formulas, and as code."""
