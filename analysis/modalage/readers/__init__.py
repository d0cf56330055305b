"""Read counts."""

import hashlib
import io
from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from modalage import files
from modalage.counts import Counts, counts_from_frame
from modalage.errors import InputError
from modalage.readers.populations import code_of
from modalage.tables import SEXES, Block, Origin


def _read(sources: Iterable[Any], wanted: list[str] | None = None) -> Counts:
    blocks, origins, halves = [], [], {}
    for source in sources:
        root = files.sources() / "data/sample/denmark.csv" if source == "sample" else Path(source)
        if not root.exists():
            raise InputError(f"{root}: no such file or folder")
        for path in sorted(root.iterdir()) if root.is_dir() else [root]:
            if path.suffix == ".csv":
                frame = pd.read_csv(path, dtype={"age": str})
                age = frame.age.str.rstrip("+").astype(int)
                frame = frame.assign(age=age, n=np.where(age == age.max(), np.inf, 1), last_year=frame.year)
                frame = frame[frame.population.isin(wanted)] if wanted else frame
                if len(frame):
                    blocks += counts_from_frame(frame).blocks
                    digest = hashlib.sha256(path.read_bytes()).hexdigest()
                    origins.append(Origin(path.name, tuple(frame.population.unique()), "", digest))
                continue
            with path.open() as file:
                title = file.readline()
            for quantity, words in [
                ("deaths", ", Deaths (period 1x1"),
                ("exposure", ", Exposure to risk (period 1x1"),
            ]:
                code = code_of(title.split(words)[0])
                if words in title and code and (not wanted or code in wanted):
                    content = path.read_bytes()
                    frame = pd.read_csv(
                        io.BytesIO(content.replace(b"+", b"")), sep=r"\s+", skiprows=2, na_values="."
                    )
                    halves.setdefault(code, {})[quantity] = frame.to_numpy(float).reshape(-1, 111, 5)
                    date = datetime.strptime(title.split("modified: ")[1][:11], "%d %b %Y").date().isoformat()
                    origins.append(Origin(path.name, (code,), date, hashlib.sha256(content).hexdigest()))
    for code, pair in halves.items():
        year, age = pair["deaths"][:, 0, 0], np.arange(111.0)
        for at, sex in enumerate(SEXES, 2):
            columns = {name: pair[name][:, :, at].copy() for name in ["deaths", "exposure"]}
            blocks.append(Block(code, sex, year, year, age, np.where(age == 110, np.inf, 1), columns))
    return Counts(tuple(blocks), tuple(origins))


def read(*sources: Any, columns: Mapping[str, str] | None = None) -> Counts:
    """Read HMD files, folders of them, or the word "sample"."""
    return _read(sources)


def read_populations(source: Any, codes: Iterable[str]) -> Counts:
    """Read the counts of some populations only."""
    codes = list(codes)
    counts = _read([source], codes)
    if missing := [code for code in codes if all(block.population != code for block in counts.blocks)]:
        raise InputError(f"{source}: no deaths and exposures for {', '.join(missing)}")
    return counts.select(population=codes)


def load_sample() -> Counts:
    """Danish deaths and person-years, 1974-2012."""
    return read("sample")
