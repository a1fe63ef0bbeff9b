- id: symq-check
  name: symq check
  description: Check the queueing formulas in notes, and point to the lines that are wrong.
  entry: symq check --lenient
  language: python
  files: (?i)\.(tex|md|markdown|rmd|qmd|ipynb)$
  require_serial: true
