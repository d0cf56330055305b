import pandas as pd
import pytest

from modalage.compendium import papers, store
from modalage.compendium.referee import rule_files
from modalage.compendium.referee.judging import by_paper
from modalage.data.files import sources


@pytest.fixture(scope="session")
def stored() -> dict[str, pd.DataFrame]:
    """The stored tables of the papers and of the referee's report."""
    paths = [path for path in (sources() / "figures").glob("*.json") if "beyond" not in path.name]
    return {p.stem: store.read_table(p.with_suffix(".csv"), store.read_facts(p)["columns"]) for p in paths}


@pytest.fixture(scope="session")
def rules():
    """Each claim and its rule, by id."""
    return {
        one["id"]: (one, rule) for pairs, _ in by_paper(rule_files(), papers.claims()) for one, rule in pairs
    }
