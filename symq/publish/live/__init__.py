"""`symq sheet --live`: the formula sheet as a calculator, in one HTML file that needs no network.

In come models and starting values, and out goes a page. Read `page.py` first. `functions.py` has the formulas exported
as JavaScript. In the browser, `calculator.js` runs them, with `units.js` to read what is typed and `plot.js` to draw.
"""
