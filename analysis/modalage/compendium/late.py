"""The old name of `results`, until every notebook is converted."""

from modalage.compendium.results import annotate, facts, link, record, table

__all__ = ["annotate", "facts", "link", "record", "table"]
