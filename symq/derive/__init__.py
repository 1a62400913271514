"""The methods of derivation, one module or package each."""
