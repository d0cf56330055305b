"""Judges the papers' printed claims against the book's tables, by the rules in ../rules."""

from .judging import Tables, judge, judge_all
from .rulebook import read_claims, read_rules
from .selection import RuleError, select
from .verdicts import Rounded, from_printed

__all__ = [
    "Rounded",
    "RuleError",
    "Tables",
    "from_printed",
    "judge",
    "judge_all",
    "read_claims",
    "read_rules",
    "select",
]
