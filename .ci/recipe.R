# Runs after the code of docs/r.md, and checks what it gave.
stopifnot(
  identical(swept$cost_eur[swept$inspection_years == 2], costs$cost_eur),
  sum(larger$cost_eur) > sum(costs$cost_eur),
  inherits(try(talweg("show", "basin", "costs", "--set", "inspection_years=-1"), silent = TRUE), "try-error")
)
