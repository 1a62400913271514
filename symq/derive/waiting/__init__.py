"""Queues that are solved by following one customer, or the work in the system, and not by a chain of their own.

In comes an order of service, or an approximate wait. Out go the measures. Read residual.py first, which has the one
argument that most of them share, and then priorities.py.

- classes.py is the model of several classes, whose waits priorities.py derives.
- lcfs.py is last come first served. symmetric.py has the queues in which service starts at once.
- approximate.py has G/G/c, and erlang.py the results of M/M/c that it is compared with.
- poisson.py counts the arrivals of a stream, and separate.py splits one over several queues.
"""
