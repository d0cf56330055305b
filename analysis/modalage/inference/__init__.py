"""How far to trust an estimate: intervals and flags."""
