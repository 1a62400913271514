- id: symq-check
  name: symq check
  description: Find the wrong queueing formulas in documents
  entry: symq check --quiet
  language: python
  files: (?i)\.(tex|md|markdown|rmd|qmd|ipynb|typ|rst|org)$
  require_serial: true
