"""What people take away from symq: a sheet, a plot, a workbook, and the library's own build.

In come models. Out go files. There is a folder for each product; read `sheets/assembly.py` first.
"""
