"""Fetch deaths and exposures from the Human Mortality Database, with an account."""

import getpass
import hashlib
import io
import json
import os
import re
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from html.parser import HTMLParser
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import urljoin, urlsplit

from modalage.data.errors import InputError
from modalage.data.files import check_writable, write_atomically
from modalage.data.labels import listed
from modalage.data.populations import NAMES
from modalage.readers.formats import hmd
from modalage.readers.options import ReadOptions
from modalage.readers.reading import Reader
from modalage.readers.sources import MB, File

SITE = "https://www.mortality.org"
LOGIN = "/Account/Login"
TOKEN = "__RequestVerificationToken"
ITEMS = {"deaths": "Deaths_1x1.txt", "exposure": "Exposures_1x1.txt"}
RECORD = "downloads.json"
RECORD_FORMAT = 1

SILENCE = 30.0  # seconds without an answer
DEADLINE = 300.0  # seconds for one file
PAUSES = (1.0, 4.0)  # seconds before the second and the last attempt
MAX_BYTES = 50 * MB  # Sweden's files, the largest, are 2.2 MB

BY_HAND = (
    "You can download the zipped data from www.mortality.org by hand, and give "
    "modalage the zip as it is"
)
CHANGED = f"so the site may have changed. {BY_HAND}"
REFUSED = (
    "HMD refused the login. Check the e-mail address and the password. An account "
    "from before June 2022 no longer works: register again at www.mortality.org"
)


def download(
    codes: Iterable[str] = (), to: str | os.PathLike[str] | None = None
) -> list[Path]:
    """Download HMD's deaths and exposures by single year and age.

    The account is taken from ``HMD_USER`` and ``HMD_PASSWORD``, or asked for. A
    population's two files replace earlier ones only after both have been read without
    fault. ``downloads.json`` records dates and hashes.

    Parameters
    ----------
    codes : list of str, optional
        HMD's codes, such as ``"FRACNP"``. By default all 50, for the book's atlas.
    to : path, optional
        The folder, by default ``data/hmd``.

    Returns
    -------
    list of Path
        The files written.

    Raises
    ------
    InputError
        For an unknown code, a refused login, or a file that cannot be fetched or read.
    """
    import requests
    from tqdm import tqdm

    codes = [codes] if isinstance(codes, str) else codes
    wanted = list(dict.fromkeys(map(str.upper, codes)))
    unknown = [code for code in wanted if code not in NAMES]
    if unknown:
        raise InputError(
            f"HMD has no population {listed(unknown)}. The codes are: {listed(NAMES)}"
        )
    folder = Path("data/hmd" if to is None else to).expanduser()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: not a folder")
    site = _site()
    record = _earlier_record(folder / RECORD)
    if not wanted:
        wanted = list(NAMES)
        size = f"{len(wanted)} populations, which the book uses (about 80 MB)"
        print(f"Fetching all {size}.", file=sys.stderr)
    paths = [folder / f"{code}.{item}" for code in wanted for item in ITEMS.values()]
    for path in [folder / RECORD, *paths]:
        check_writable(path)
    with requests.Session() as session:
        session.trust_env = site.startswith("https:")  # a stand-in needs no proxy
        _log_in(session, site)
        with tqdm(wanted, desc="Downloading", unit=" population") as progress:
            for done, code in enumerate(progress):
                progress.set_postfix_str(code)
                try:
                    _save(_fetch_pair(session, site, code), folder, record)
                except InputError as error:
                    if not done:
                        raise
                    rest = " ".join(wanted[done:])
                    raise InputError(
                        f"{error}. The others are saved. Still to fetch: {rest}"
                    ) from None
    return paths


def _site() -> str:
    """HMD, or a stand-in for tests, which gets the password and so must be local."""
    stand_in = os.environ.get("MODALAGE_HMD_URL", "").rstrip("/")
    if stand_in and not re.fullmatch(r"http://127\.0\.0\.1:[0-9]+", stand_in):
        raise InputError(
            "MODALAGE_HMD_URL is for tests, and must have the form "
            "http://127.0.0.1:PORT"
        )
    return stand_in or SITE


def _account() -> dict[str, str]:
    user = os.environ.get("HMD_USER")
    password = os.environ.get("HMD_PASSWORD")
    if sys.stdin is not None and sys.stdin.isatty():
        with suppress(EOFError):
            if not user:
                prompt = "E-mail address of your HMD account: "
                print(prompt, end="", file=sys.stderr, flush=True)
                user = input()
            password = password or getpass.getpass("Password: ")
    if not (user and password):
        raise InputError(
            "no HMD account: set HMD_USER (your e-mail address) and HMD_PASSWORD, or "
            "run this in a terminal to be asked. Accounts are free at www.mortality.org"
        )
    return {"Email": user.strip(), "Password": password}


class _Form(HTMLParser):
    """The fields of a page's forms."""

    def __init__(self, page: bytes) -> None:
        super().__init__()
        self.fields: dict[str | None, str | None] = {}
        self.feed(page.decode(errors="replace"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "input":
            self.fields.setdefault(dict(attrs).get("name"), dict(attrs).get("value"))


def _log_in(session: Any, site: str) -> None:
    account = _account()
    token = _Form(_get(session, site + LOGIN)).fields.get(TOKEN)
    if not token:
        raise InputError(f"HMD's login page has no token, {CHANGED}")
    try:
        # Sent once: repeats can lock an account, and a redirect can lead anywhere.
        with _request(session.post, site + LOGIN, account | {TOKEN: token}) as answer:
            status = answer.status_code
    except OSError as error:  # as all errors of `requests` are
        raise InputError(
            f"the login got no answer ({type(error).__name__}). {BY_HAND}"
        ) from None
    if status in (401, 403):
        raise InputError(REFUSED)
    if status >= 400:
        raise InputError(f"the login failed with status {status}. {BY_HAND}")
    # A wrong password can answer 200 too. The first file will tell.


def _request(send: Any, *arguments: Any) -> Any:
    return send(*arguments, timeout=SILENCE, allow_redirects=False, stream=True)


def _get(session: Any, url: str) -> bytes:
    """Fetch an address, trying again after what may be a passing fault."""
    for pause in (*PAUSES, 0):
        try:
            return _get_once(session, url)
        except OSError as error:
            cause = str(error) if type(error) is OSError else type(error).__name__
        time.sleep(pause)
    raise InputError(f"{url}: failed {len(PAUSES) + 1} times ({cause}). {BY_HAND}")


def _get_once(session: Any, url: str, redirects: int = 5) -> bytes:
    deadline = time.monotonic() + DEADLINE
    with _request(session.get, url) as answer:
        status = answer.status_code
        if answer.is_redirect:
            target = urljoin(url, answer.headers["location"])
            if not redirects or urlsplit(target)[:2] != urlsplit(url)[:2]:
                raise InputError(f"{url}: redirects to {target}, {CHANGED}")
            return _get_once(session, target, redirects - 1)
        if status in (401, 403) and not url.endswith(LOGIN):
            raise InputError(REFUSED)
        if status in (408, 429) or status >= 500:
            raise OSError(f"status {status}")
        if status != 200:
            raise InputError(f"{url}: status {status}, {CHANGED}")
        content = bytearray()
        for chunk in answer.iter_content(8192):
            content += chunk
            if len(content) > MAX_BYTES:
                raise InputError(
                    f"{url}: larger than the limit of {MAX_BYTES // MB} MB. {BY_HAND}"
                )
            if time.monotonic() > deadline:
                raise TimeoutError
        return bytes(content)


def _fetch_pair(session: Any, site: str, code: str) -> list[File]:
    """A population's two files, once they have proved to be its counts."""
    files = []
    for quantity, item in ITEMS.items():
        content = _get(session, f"{site}/File/GetDocument/hmd.v6/{code}/STATS/{item}")
        if "Password" in _Form(content).fields:
            raise InputError(REFUSED)
        path = PurePath(f"{code}.{item}")
        file = File(path, len(content), partial(io.BytesIO, content))
        about = hmd.about_file(file)
        sent = (about.population, about.quantity, about.grouping)
        if sent != (code, quantity, (1, 1)):
            raise InputError(
                f"{path}: HMD sent another file than was asked for. {BY_HAND}"
            )
        files.append(file)
    try:
        Reader(ReadOptions()).tables(files)
    except InputError as error:
        raise InputError(f"what HMD sent is not saved. {error}. {BY_HAND}") from None
    return files


def _earlier_record(path: Path) -> dict[str, Any]:
    if not path.exists():
        return {}
    with suppress(OSError, ValueError, KeyError, TypeError):
        record = json.loads(path.read_bytes())
        if record["format"] == RECORD_FORMAT:
            return dict(record["files"])
    raise InputError(
        f"{path}: not a record that this version of modalage can add to. Move it away"
    )


def _save(files: list[File], folder: Path, record: dict[str, Any]) -> None:
    try:
        for file in files:
            content = file.read()
            write_atomically(folder / file.path, content)
            record[file.path.name] = {
                "downloaded": datetime.now(UTC).isoformat(timespec="seconds"),
                "last_modified": hmd.about_file(file).revised,
                "sha256": hashlib.sha256(content).hexdigest(),
            }
        text = json.dumps({"format": RECORD_FORMAT, "files": record}, indent=1)
        write_atomically(folder / RECORD, text + "\n")
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror})") from None
