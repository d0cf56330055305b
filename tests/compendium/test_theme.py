"""What the site's search is given."""

from modalage.compendium.theme import sections

PAGE = """<article class="bd-article">
<section id="top"><h1>Ledger</h1><p>All claims.</p><script>hidden()</script>
<details
 id="c-1" data-search="c-1 M &lt; 80 differs"><summary>One</summary></details>
</section></article>"""


def test_a_section_is_found_by_its_prose_and_a_claim_by_its_own_words():
    assert [list(one.values()) for one in sections(PAGE, "a.html")] == [
        ["a.html#top", "Ledger", "Ledger", "All claims."],
        ["a.html#c-1", "Ledger", "c-1", "c-1 M < 80 differs"],
    ]
