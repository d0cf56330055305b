"""Judge what the five papers print, by the rules in book/replication/rules.

A *claim* is a row of data/claims.csv. Its *rule* (`rulebook`) reads the book's tables
(`selection`, `series`) and yields *checks*. Each check is held to a standard
(`standards`, `judging`), and the worst gives the claim's verdict. A *trial* judges a
claim again under another setting (`trials`) or on older counts (`vintages`), and may
name the cause of a miss (`causes`). The `ledger` has a row for each claim, `findings`
sums it up for each paper, and `pages` and `links` lay it out.
"""

from modalage.compendium.referee.judging import judge
from modalage.compendium.referee.rulebook import Check, decides, rule_files
from modalage.compendium.referee.selection import Reader, RuleError

__all__ = ["Check", "Reader", "RuleError", "decides", "judge", "rule_files"]
