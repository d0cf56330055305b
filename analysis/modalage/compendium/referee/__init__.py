"""Judges the papers' printed claims against the book's tables, by the rules in book/replication/rules."""

from modalage.compendium.referee.judging import judge
from modalage.compendium.referee.rulebook import Check, decides, rule_files
from modalage.compendium.referee.selection import Reader, RuleError

__all__ = ["Check", "Reader", "RuleError", "decides", "judge", "rule_files"]
