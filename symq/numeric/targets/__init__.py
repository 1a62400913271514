"""One program, written out as Python, as C99 and as LLVM's intermediate form."""
