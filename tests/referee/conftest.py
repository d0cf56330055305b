import pandas as pd
import pytest

from modalage.compendium import papers, store
from modalage.compendium.referee.rulebook import read_rules, rule_files
from modalage.data.files import sources


@pytest.fixture(scope="session")
def stored() -> dict[str, pd.DataFrame]:
    """The stored tables of the papers and of the referee's report."""
    tables = {}
    for path in (sources() / "figures").glob("*.json"):
        if "beyond" not in path.name:
            columns = store.read_facts(path)["columns"]
            tables[path.stem] = store.read_table(path.with_suffix(".csv"), columns)
    return tables


@pytest.fixture(scope="session")
def rulebooks():
    return read_rules(rule_files(), papers.claims())


@pytest.fixture(scope="session")
def rules(rulebooks):
    """Each claim and its rule, by id."""
    return {id: (book.claims[id], book.rules[id]) for book in rulebooks.values() for id in book.claims}
