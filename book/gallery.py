# %% [markdown]
# # Gallery
#
# Here is every figure and table of the five papers, as this book recomputes it. Choose
# a card to open the chapter that explains it.
#
# For Canudas-Romo we follow his working paper, which differs from the article that was
# published in 2008.

# %% tags=["remove-input"]
import re

import pandas as pd
from IPython.display import Markdown, display

from modalage.compendium import results
from modalage.data.files import sources

PAPERS = {
    "horiuchi2013": "Horiuchi et al. (2013)",
    "canudas2008": "Canudas-Romo (2008)",
    "ouellette2011": "Ouellette and Bourbeau (2011): compression and shift",
    "ouellette2011surfaces": "Ouellette and Bourbeau (2011): surfaces",
    "vazquez2024": "Vazquez-Castillo et al. (2024)",
}
facts = results.facts("*-fig*", "*-tab*")


def card(id):
    kind = facts[id]["kind"]
    number = re.sub(r".*-(fig|tab)", "", id)
    sentences = re.split(r"(?<=[a-z)$\d]\.) (?=[A-Z$])", facts[id]["caption"])
    body = f"{{ref}}`{kind.capitalize()} {number} <{id}>`. {sentences[0]}"
    if kind == "figure":  # as a figure, which the PDF never parts from its caption
        alt = facts[id]["alt"].replace('"', "'").replace("\\", "")
        options = f':alt: "{alt}"\n:width: 300px\n:class: no-scaled-link'
        body = f"```{{figure}} {results.link(id)}\n{options}\n\n{body}\n```"
    return f":::{{grid-item-card}}\n{body}\n:::"


ids = pd.read_csv(sources() / "data/exhibits.csv")["id"]
grid = "::::{grid} 1 2 2 2\n:gutter: 2\n:class-container: gallery"
for paper, title in PAPERS.items():
    cards = "\n\n".join(card(id) for id in ids if id.startswith(f"{paper}-"))
    display(Markdown(f"## {title}\n\n{grid}\n\n{cards}\n::::"))
