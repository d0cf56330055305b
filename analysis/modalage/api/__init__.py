"""From tables to a `Fit`, or to a tidy table of estimates.

The user's side is `estimation.py` (`fit`, `estimate`), `curves.py` and `result.py` (`Fit`). Behind it, tables
are chosen and cut into blocks (`batches.py`). A method is fitted to each block (`fitting.py`), either
`from_counts.py` or `from_life_table.py`, and both give `block_estimates.py`.
"""
