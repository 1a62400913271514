"""The distributions of times and counts, as models and users give them.

In come text such as `erlang(2,0.5)`, tables, files of measured times and transforms. Out goes a `Distribution`, and
with it the moments, the transform and the inverse transform that a queue needs. Read distribution.py first.

- given.py and measured.py read what users type and save; letters.py reads the letters of Kendall's notation.
- roles.py names a distribution within a model (ES, Cs), inputs.py pairs such a role with what is known of it.
- queue.py is the base of every model that has one: parameters.py gives it its parameters, and measures.py the names of
  its measures. own_names.py keeps a user's symbols apart from symq's, and families.py numbers classes and branches.
- inversion.py inverts a transform in closed form. lattice.py inverts one in numbers, using the shapes of shapes.py and
  the transforms of quadrature.py.
"""
