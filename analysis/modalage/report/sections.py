"""What the report says, section by section."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from modalage.api.batches import selected
from modalage.api.estimation import estimate
from modalage.api.fitting import fit_block
from modalage.api.result import Fit
from modalage.data.causes import by_fate
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labels import TIME, time_span
from modalage.data.life_tables import LifeTable
from modalage.estimators.registry import Options, methods
from modalage.inference.flags import MEANINGS
from modalage.plotting import fits as plots
from modalage.plotting.style import colour, label
from modalage.report import advice, parts, wording
from modalage.studies.difference import difference

MOST_SECTIONS = 12
SELECTION = ["population", "sex", "years", "where", "pool", "cohorts"]


class Report:
    """The estimates for some data, and the pieces of HTML that tell of them."""

    def __init__(self, source: Counts | LifeTable, options: dict[str, Any]) -> None:
        self.origins, self.given = source.origins, options
        self.data = data = selected(
            source, **{name: options[name] for name in SELECTION if name in options}
        )
        self.options = Options(
            **{f.name: options[f.name] for f in fields(Options) if f.name in options}
        )
        self.labels = [name for name in data.labels.columns if name not in TIME]
        self.compared: list[pd.DataFrame] = []
        self._estimate(
            source, options.get("methods") or [advice.recommended(data, options)]
        )
        if (
            "methods" not in options
            and self.latest["flags"].str.contains("unlike-prior").mean() > 0.5
        ):
            self._estimate(source, ["pspline"])

    def _estimate(self, source: Counts | LifeTable, asked: list[str]) -> None:
        """Estimate by these methods. The first is the main one, whose `series` the report shows."""
        others = {
            name: value for name, value in self.given.items() if name != "methods"
        }
        self.estimates = estimate(source, asked, **others)
        self.main = methods()[asked[0]]
        # With one method the rows are the tables, so they get the tables' own numbers.
        rows = self.estimates[self.estimates["method"] == asked[0]].set_axis(
            self.data.labels.index
        )
        self.series = dict(list(rows.groupby(self.labels, sort=False)))
        last = [
            own["mode"].last_valid_index() or own.index[0]
            for own in self.series.values()
        ]
        self.latest = rows.loc[last]
        usable = [
            m
            for m in methods().values()
            if isinstance(self.data, Counts) or not m.needs_counts
        ]
        self.methods = [methods()[name] for name in asked] + [
            m for m in usable if m.name not in asked
        ]

    def sections(self) -> Iterator[str]:
        yield from self._headline()
        for key, at in islice(
            zip(self.series, self.latest.index, strict=True), MOST_SECTIONS
        ):
            yield from self._one_series(key, at)
            yield from self._sex_gap(dict(zip(self.labels, key, strict=True)))
        yield from self._flags()
        yield from self._methods()

    def _name(self, key: tuple[Any, ...]) -> str:
        population, sex, *others = key
        return ", ".join(
            filter(None, [f"{label(population)}: {label(sex).lower()}", *others])
        )

    def _headline(self) -> Iterator[str]:
        chosen = "" if "methods" in self.given else ", which suits these data"
        yield parts.text(
            f"The latest estimates, in years, by the method {self.main.name}{chosen}:"
        )
        yield parts.table(
            self.latest, [*self.labels, "year"], self.options.level, "stacked"
        )
        yield parts.text(
            "M is the most common length of adult life, for people who would live through these death rates. "
            "It is not the commonest age among a year's actual deaths. SD(M+) measures how widely the deaths "
            "above M are spread."
        )
        yield parts.download(self.estimates, "Download every estimate as CSV")
        if len(self.series) > MOST_SECTIONS:
            more = f"Details follow for the first {MOST_SECTIONS}. Choose others with --population or --where."
            yield parts.text(more, kind="note")

    def _one_series(self, key: tuple[Any, ...], at: int) -> Iterator[str]:
        rows, row, level = (
            self.series[key],
            self.latest.loc[[at]].iloc[0],
            self.options.level,
        )
        yield parts.text(self._name(key), "h2")
        if pd.isna(row["mode"]):
            yield parts.text("No table has an estimate.")
            return
        trust = advice.trust(row, advice.is_coarse(self.data))
        yield parts.text(f"M{_when(row)} is {row['mode']:.1f}. {trust}")

        block = by_fate(
            next(block for block in self.data.blocks if at in block.labels.index)
        )
        years, table = (
            block.take(block.labels.index.isin(rows.index)),
            block.take(block.labels.index == at),
        )
        fits = {}
        for method in self.methods:
            own = years if method.fewest_years > 1 else table
            if len(own) >= method.fewest_years or method is self.main:
                with suppress(
                    InputError
                ):  # a method that cannot take these ages has no row
                    fits[method.name] = fit_block(own, method, self.options)

        year = (
            int(time_span(table.labels)[0][0]) if self.main.fewest_years > 1 else None
        )
        caption = (
            "Death rates and the fit; the residuals, which should scatter about zero with no pattern; and "
            "the distribution of deaths, with M and its interval."
            if self.main.needs_counts
            else "Observed death rates, and the distribution of deaths with M."
        )
        yield parts.figure(Fit(fits[self.main.name]).plot(year), caption)

        yield parts.text(f"All estimators side by side{_when(row)}", "h3")
        self.compared.append(
            pd.concat(found.table([]).loc[[at]] for found in fits.values())
        )
        yield parts.table(self.compared[-1], ["method"], level)
        if isinstance(self.data, Counts):
            yield parts.text(
                "A law's interval holds only if the law does. "
                "Kannisto's formula and DDT have no interval, and are noisy.",
                kind="small",
            )
        if rows["mode"].count() > 1:
            yield parts.text("Over time", "h3")
            drawing = plots.trend(rows, colour=colour(row["sex"]), level=level)
            yield parts.figure(drawing, "Estimates over time.")

    def _sex_gap(self, men: dict[str, Any]) -> Iterator[str]:
        keys = [tuple((men | {"sex": sex}).values()) for sex in ["female", "male"]]
        if men["sex"] != "male" or keys[0] not in self.series:
            return
        hers, his = (self.series[key].dropna(subset="mode") for key in keys)
        time = [name for name in TIME if name in hers]
        hers, his = hers.merge(his[time]), his.merge(hers[time])
        if hers.empty:
            return
        gap = difference(hers, his)
        yield parts.text("Women minus men", "h3")
        last = gap.iloc[-1]
        yield parts.text(
            f"The gap in M{_when(last)} is {parts.with_interval(last, 'mode')} years."
        )
        if len(gap) > 1:
            drawing = plots.trend(
                gap, {"mode": "Gap in M (years)"}, colour("M"), level=self.options.level
            )
            yield parts.figure(drawing, "The women's M minus the men's, over time.")

    def _flags(self) -> Iterator[str]:
        yield parts.text("Flags", "h2")
        shown = pd.concat([self.estimates, *self.compared], ignore_index=True)
        shown = shown.drop_duplicates([*self.data.labels, "method"])
        for word, meaning in MEANINGS.items():
            flagged = shown[shown["flags"].str.contains(word)]
            if flagged.empty:
                continue
            yield parts.text(
                f"{word} ({len(flagged)} of {len(shown)} estimates). {meaning}"
            )
            own = flagged[flagged["method"] == self.main.name].groupby(
                self.labels, sort=False
            )
            places = [
                ": ".join(filter(None, [self._name(key), parts.periods(rows)]))
                for key, rows in own
            ]
            places = places or [f"Only by {', '.join(flagged['method'].unique())}"]
            if len(places) > MOST_SECTIONS:
                places[MOST_SECTIONS:] = [
                    f"and {len(places) - MOST_SECTIONS:,} more: see the CSV"
                ]
            yield parts.text("; ".join(places) + ".", kind="small")
        if not shown["flags"].any():
            yield parts.text(
                "Nothing odd was found in the shape of the data. That does not make M precise."
            )

    def _methods(self) -> Iterator[str]:
        yield parts.text("Methods", "h2")
        compared = dict.fromkeys(
            name for rows in self.compared for name in rows["method"]
        )
        others = [methods()[name] for name in compared if name != self.main.name]
        paragraph = wording.methods_paragraph(
            self.main, others, self.options, self.data
        )
        yield parts.text(paragraph)
        for citation, reference in wording.REFERENCES.items():
            if citation in paragraph:
                yield parts.text(reference, kind="small")
        for origin in self.origins:
            if set(origin.populations) & set(self.estimates["population"]):
                file, revised = (
                    Path(origin.file).name,
                    f", revised {origin.date}" if origin.date else "",
                )
                yield parts.text(
                    f"Data: {file}{revised}. SHA-256 {origin.sha256}", kind="small"
                )


def _when(row: "pd.Series[Any]") -> str:
    period = parts.period(row)
    return f" {'for those' if 'cohort' in row else 'in'} {period}" if period else ""
