"""From tables to a `Fit`, or to a tidy table of estimates.

A user calls `estimation.py` (`fit`, `estimate`) or `curves.py`, and gets what
`result.py` makes. Behind them, `choice.py` settles the method, `batches.py` cuts the
tables into blocks, and `fitting.py` fits one.
"""
