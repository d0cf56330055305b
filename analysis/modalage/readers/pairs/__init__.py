"""Step 5: deaths, or death rates, meet their exposures.

`halves` finds the two if they come apart, `matching` lines up their rows, and
`exposures` makes person-years.
"""
