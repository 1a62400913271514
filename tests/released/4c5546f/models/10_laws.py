"""laws, operational-laws: The operational laws, solved for whatever is asked."""

from symq import OperationalLaws

model = OperationalLaws()
