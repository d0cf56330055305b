"""The ways to estimate M. Start at `contract.py`; `methods.py` lists them all."""
