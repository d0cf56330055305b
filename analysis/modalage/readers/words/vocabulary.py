"""Look words up in vocabulary.toml, and say what a column's name means."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from importlib.resources import files

from modalage.data.life_table_identities import COLUMNS

LIFE_TABLE = "life table"
COUNTS = ("deaths", "exposure")
# Dx, Ex and Lx are told from dx, ex and lx by their numbers too, once those are read.
MEASURES = (*COUNTS, *COLUMNS, "share", "people", "rate", "px", "sx", "Dx", "Ex")
PERIOD = (
    r"(?<![\d.,/-])(?:1[5-9]|2[01])\d\d(?: ?[-/_] ?(?:\d{4}|\d\d))?"
    r"(?![\d/-]|[.,_]\d)"
)

_TEXT = files(__package__).joinpath("vocabulary.toml").read_text("utf-8")
_SECTIONS = tomllib.loads(_TEXT)
_PLAIN = str.maketrans("øðłı’ω‐–—−~〜", "odli'w------") | {ord("æ"): "ae"}
_FOOTNOTE_MARK = re.compile("(?:[¹²³⁰⁴-⁹⁽⁾ᵃ-ᶻ†‡](?:,(?=[¹²³⁴-⁹]))?)+")
# Chinese, Japanese and Korean put no spaces between words, so those that we know are
# set apart, and so are numbers.
_UNSPACED = re.compile(
    "|".join(sorted(re.findall("[\u3040-\ud7af]+", _TEXT), key=len, reverse=True))
    + r"|(?<=[\u3040-\ud7af])(?=\d)"
)


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """A text without case, accents, raised footnote marks or odd spaces."""
    if not text.isascii():
        apart = unicodedata.normalize("NFKD", _FOOTNOTE_MARK.sub("", text))
        text = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", apart))
        text = _UNSPACED.sub(r" \g<0> ", text)
    return " ".join(text.casefold().translate(_PLAIN).split())


@lru_cache(maxsize=4096)
def spaced(text: str) -> str:
    """A folded text, in which "DeathsFemale" and "deaths_female" are two words."""
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\D)_|_(?=\D)", " ", text))


def words(text: object) -> list[str]:
    """The words and numbers of a text."""
    return re.findall(r"[^\W_]+", spaced(str(text)))


def plain(text: str) -> str:
    """A text as phrases are looked for in it: its words, with a space between."""
    return " ".join(words(text))


def squashed(text: object) -> str:
    """A name as it is compared: its letters and digits alone."""
    return "".join(words(text))


@cache
def entries(name: str, section: str = "words") -> list[str]:
    return list(filter(None, map(fold, re.split("[,\n]", _SECTIONS[section][name]))))


@cache
def any_of(name: str, section: str = "words") -> str:
    """A pattern for the entries of a list, in a folded text."""
    longest_first = sorted(entries(name, section), key=len, reverse=True)
    return f"(?:{'|'.join(longest_first)})".replace("*", r"\w*")


@cache
def _squashed(name: str) -> set[str]:
    return set(map(squashed, entries(name)))


def is_a(name: str, text: object) -> bool:
    """Whether a text is one of a list of words, such as those for "unknown"."""
    return squashed(text) in _squashed(name)


def mentions(name: str, text: str, section: str = "words") -> bool:
    """Whether a text holds one of a list of words."""
    return bool(re.search(rf"\b{any_of(name, section)}\b", plain(text)))


SEX_OF = {word: sex for sex in ["female", "male", "total"] for word in _squashed(sex)}
_NAMES = {
    squashed(name): (role, rank)
    for role in _SECTIONS["columns"]
    for rank, name in enumerate(entries(role, "columns"))
}
_LISTS = map(any_of, ["unit", "deaths", "links", "filler", "and"])
_AFTER_UNIT = "|".join([*SEX_OF, *_LISTS, any_of("people", "columns")])
FEW = {word: n for n in range(2, 11) for word in [str(n), *entries(str(n), "numbers")]}
_MULTIPLES = {"thousand": 1e3, "ten_thousand": 1e4, "million": 1e6}
MULTIPLE = f"(?:{'|'.join(map(any_of, _MULTIPLES))})"
_JANUARY = any_of("january")
_DECEMBER = any_of("december")
NEW_YEAR = (
    rf"(?:(?<!\d)0?1(?:st?|e?r|o)?\W*(?:de |of )?{_JANUARY}\b"
    rf"|\b{_JANUARY}\W*0?1(?:st)?\b|\b0?1[./]0?1[./](?:\b|$)|-01-01\b"
    rf"|(?<=\d{{4}}) ?[kq]1\b|\b{any_of('start_of_year')}\b)"  # q1: the first quarter
)
YEAR_END = (
    rf"(?:(?<!\d)31(?:st)?\W*(?:de |of )?{_DECEMBER}\b|\b{_DECEMBER}\W*31(?:st)?\b"
    rf"|\b31[./]12\b[./]?|-12-31\b|\b{any_of('end_of_year')}\b)"
)
# As in "1 January 2017 to 31 December 2019", where no day is that of a count.
_WHOLE_YEARS = re.compile(
    rf"(?:\d{{4}} ?)?{NEW_YEAR}.{{0,20}}{YEAR_END}(?:\W*(?:de )?\d{{4}})?"
    rf"|\b{_JANUARY}\W+\d{{4}}\D{{1,9}}\b{_DECEMBER}\W+\d{{4}}"
)
_SPLIT_YEARS = re.compile(
    r"\b(?:1 )?(?:july?(?=.*jun)|apr(?:il)?(?=.*mar)) (\d{4})\D{1,9}(?:3[01] )?"
    r"(?:june?|mar(?:ch)?) (\d{4})"
)
_ERAS = {"昭和": 1925, "平成": 1988, "令和": 2018}  # the year before each one's first


@dataclass(frozen=True)
class Meaning:
    """What a name says of the cells under it. Unknown is ""."""

    role: str = ""  # a key of [columns] or [phrases], or Dx or Ex
    # The lowest is the surest: a name's place in its list, plus 100 with filler.
    # A symbol in a long name has 150, and a phrase 200.
    rank: int = 0
    sex: str = ""
    period: str = ""
    scale: float = 1  # what a cell must be multiplied by


@lru_cache(maxsize=4096)
def meaning(name: str) -> Meaning:
    """Read a column's name.

    Examples
    --------
    >>> found = meaning("Sterbefälle weiblich 2019")
    >>> found.role, found.sex, found.period
    ('deaths', 'female', '2019')
    >>> found = meaning("Quotient de mortalité Q(x, x+1) pour 100 000 survivants")
    >>> found.role, found.scale
    ('qx', 1e-05)
    """
    if not re.search(rf"[^\W\d]|[%‰]|{PERIOD}", fold(name)):
        return Meaning()
    scale, text = scale_in(with_spans(spaced(name[:300])))
    text = re.sub(f"{NEW_YEAR}|{YEAR_END}", " ", text)
    periods = re.findall(PERIOD, text)
    text = re.sub(rf"(\b[xy])?{PERIOD}", " ", text, count=1)
    # A remark in brackets is dropped, unless it may make another quantity of the name.
    remark = r"[(\[](?![^)\]]*(\w\d|rate)).*[)\]]|(?<=[a-z)])( \d|\s?\d\))\s*$"
    bare = re.sub(rf"{remark}|\b{any_of('mean')}\b", " ", text)
    found = _named(text) or _described(name, text) or _named(bare) or Meaning()
    is_capital = re.search(rf"(?<![A-Z]){found.role[:1].upper()}\W*_?[xX]", name)
    if found.role in ("lx", "dx", "ex") and is_capital:
        found = replace(found, role=found.role.title())
    if found.role == "deaths" and scale < 1:
        found = replace(found, role="ignored" if "%" in name else "rate", rank=50)
    if periods and (found.role or found.sex or _squashed("filler") >= {*words(bare)}):
        found = replace(found, period=periods[0].replace("_", "-"))
    return replace(found, scale=scale)


def _named(text: str) -> Meaning | None:
    """Find the words among [columns], if need be without a sex and without filler."""
    joined_sex = r"^[fm](?=deaths|pop|expo)|(deaths|pop)(?=[fm]$)"  # fdeaths, popm
    every = words(re.sub(joined_sex, r"\g<0> ", text))
    telling = [word for word in every if word not in _squashed("filler")]
    for rank, kept in [(0, every), (100, telling)]:
        if "".join(kept) in SEX_OF:
            return Meaning(sex=SEX_OF["".join(kept)])
        spans = [(at, at + size) for size in (1, 2) for at in range(len(kept))]
        for first, end in [(0, 0), *spans]:
            sex = SEX_OF.get("".join(kept[first:end]), "")
            role, place = _NAMES.get("".join(kept[:first] + kept[end:]), ("", 0))
            if role and (not end or (sex and role in (*MEASURES, "value"))):
                return Meaning(role, rank + place, sex)
    return None


def _described(name: str, text: str) -> Meaning | None:
    """Find a symbol, such as [q(x)], or a telling phrase in a long name."""
    if mentions("ignored", text, "phrases"):
        return Meaning("ignored")
    phrase = measure_in(text, counts=False)
    sex = sex_in(text, total=False)
    symbol = re.search(
        r"(?<![^\W\d_])n?([mqaldtepsMQALDTEPS])(?:x\b|\s?[(\[_]\s?[xX]\b)",
        unicodedata.normalize("NFKC", name),
    )
    # "dx_cancer" is not dx, but a symbol in brackets or beside its description is.
    if symbol and (phrase or re.search(r"[(\[\s]", name)):
        return Meaning(_NAMES[symbol[1].lower() + "x"][0], 150, sex)
    if phrase:
        return Meaning(phrase, 200, sex)
    first, *_ = *words(text), ""
    role, _ = _NAMES.get(first, ("", 0))
    is_key = role in ("age", "cause") and first not in ("x", "cod")
    return Meaning(role, 200) if is_key else None


@lru_cache(maxsize=4096)
def measure_in(text: str, counts: bool = True) -> str:
    """The measure that a text names first: one of a life table's, or of the counts."""
    lists = [(role, "phrases") for role in _SECTIONS["phrases"] if role != "ignored"]
    if counts:
        lists += [(role, "columns") for role in [*COUNTS, "people", "mx", "qx", "lx"]]
    found = [
        (match.start(), -len(match[0]), role)
        for role, section in lists
        for match in re.finditer(rf"\b{any_of(role, section)}\b", plain(text))
        if _is_in_full(match[0]) or match[0].endswith("x")
    ]
    return min(found)[2] if found else ""


def _is_in_full(word: str) -> bool:
    """Whether a word is more than a letter or two, which may stand for anything."""
    return len(word.encode()) > 2 and word not in ("all", "man")


def sex_in(text: str, total: bool = True) -> str:
    """The one sex that a text names in full."""
    parts = words(text)
    pairs = map("".join, zip(parts, parts[1:], strict=False))
    named = {SEX_OF.get(word, "") for word in filter(_is_in_full, [*parts, *pairs])}
    sexes = named - {"total", ""} or (named - {""} if total else set())
    return sexes.pop() if len(sexes) == 1 else SEX_OF.get("".join(parts), "")


def scale_in(text: str) -> tuple[float, str]:
    """The factor that a folded text states, as "per 1,000" does, and the rest of it."""
    power = r"1(?:[ .,']?0){2,6}(?!\d)"
    text = re.sub(rf"(?<=\b100) {any_of('thousand')}\b", "000", text)
    per = rf"(?:\b{any_of('per')}\.? ?|/ ?)(?:({power})|({MULTIPLE})\b)"
    rate = re.search(rf"{per}(?: [a-z]+)*|‰|%|^({power}) ?(?=\*? ?n?[qm]\W?x)", text)
    if rate:
        zeros = (rate[1] or rate[3] or "").count("0")
        in_words = 100 if rate[0] == "%" else _multiple(rate[2] or "")
        return 1 / (10**zeros if zeros else in_words), text.replace(rate[0], " ")
    # "Thousand Oaks", "10 thousand" and "ten million" are no units.
    unit = (
        rf"\bin (?:thousands|millions)\b|(?:\b(?:in|en|em|i) )?(?<!\d )\b{MULTIPLE}\b"
        rf"(?! (?!(?:{_AFTER_UNIT})\b)[a-z])"
        r"|(?:\b(?:in|x) ?1[ .,]*|\(1?'?|')000s?\b"
    )
    found = re.search(
        unit, re.sub(rf"\b(?:a|one|{'|'.join(FEW)}) {MULTIPLE}", "", text)
    )
    return (_multiple(found[0]), re.sub(unit, " ", text)) if found else (1, text)


def _multiple(unit: str) -> float:
    """What a unit stands for. One in figures or signs is a thousand."""
    return next((n for name, n in _MULTIPLES.items() if mentions(name, unit)), 1000)


def _years_in(text: str) -> str:
    return "-".join(dict.fromkeys(re.findall(r"\d{4}", text)))


def _with_full_years(text: str) -> str:
    """Four digits in place of FY2017, 平成29年, '17-'19 and 2017, 18 and 19."""

    def of_era(year: re.Match[str]) -> str:
        return f" {_ERAS[year[1]] + int(year[2].replace('元', '1'))}"

    def span(run: re.Match[str]) -> str:
        first, *rest = map(int, re.findall(r"\d\d\b", run[0]))
        is_whole = first > 11 and rest == list(
            range(first + 1, rest[-1] + 1)
        )  # no date
        return f"{run[1]}-{rest[-1]}" if is_whole else run[0]

    text = re.sub(r"\b[fc]y ?(?=\d{4})", "", text)
    text = re.sub(rf"({'|'.join(_ERAS)}) ?(\d\d?|元)", of_era, text)
    text = re.sub(r"(?<=\d{4}) (?:年|년)\b", "", text)
    if re.search(r"(?:['‘]|\d\d)\d\d\D{1,9}['‘]\d\d\b", text):
        text = re.sub(r"['‘](?=[0-3]\d\b)", "20", text)
        text = re.sub(r"['‘](?=\d\d\b)", "19", text)
    return re.sub(r"\b(\d{4})(?:(?:[-/,& ]+| and )\d\d\b){2,}", span, text)


def _of_split_years(run: re.Match[str]) -> str:
    """July 2017 to June 2020 is three years."""
    last = int(run[2]) - 1
    return f"{run[1]}-{last}" if last > int(run[1]) else run[0]


def with_spans(text: str) -> str:
    """A folded text in which each run of years is written as 2017-2019.

    Examples
    --------
    >>> with_spans("2017, 2018 and 2019; 1990 to 1994; 1950 and 2000")
    '2017-2019; 1990-1994; 1950 and 2000'
    """

    def span(run: re.Match[str]) -> str:
        years = list(map(int, re.findall(r"\d{4}", run[0])))
        is_whole = run[1] or years == list(range(years[0], years[-1] + 1))
        return f"{years[0]}-{years[-1]}" if is_whole else run[0]

    text = _with_full_years(text)
    text = _WHOLE_YEARS.sub(lambda days: _years_in(days[0]), text)
    to = rf" ?(?:{any_of('to', 'ages')}|tot) ?|:"
    text = re.sub(rf"(?<=\d{{4}})(?:{to})(?=\d{{4}})", "-", text)
    text = _SPLIT_YEARS.sub(_of_split_years, text)
    # As in 2017/18-2019/20, which is three years.
    text = re.sub(rf"/\d\d(?: ?- ?|{to})(\d{{4}})/\d\d\b", r"-\1", text)
    next_year = rf"(?:[ ,+&/_]|{any_of('and')}){{1,5}}\d{{4}}"
    return re.sub(rf"(\b{any_of('between')} )?\b\d{{4}}(?:{next_year})+\b", span, text)
