"""Fetch deaths and exposures from the Human Mortality Database with the user's own account."""

import getpass
import hashlib
import io
import json
import os
import sys
import time
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import partial
from html.parser import HTMLParser
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import urljoin, urlsplit

import requests
from tqdm import tqdm

from modalage.data.errors import InputError
from modalage.data.files import check_writable, write_atomically
from modalage.data.populations import NAMES
from modalage.readers.formats import hmd
from modalage.readers.options import Options
from modalage.readers.reading import Reading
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

BY_HAND = "You can download the zipped data from www.mortality.org by hand, and give modalage the zip as it is"
REFUSED = (
    "HMD refused the login. Check the e-mail address and the password. "
    "An account from before June 2022 no longer works: register again at www.mortality.org"
)


def download(
    codes: Iterable[str] = (), to: str | os.PathLike[str] | None = None
) -> list[Path]:
    """Download HMD's deaths and exposures by single year and age.

    The account is taken from ``HMD_USER`` and ``HMD_PASSWORD``, or asked for. A population's two files
    replace earlier ones only after both have been read without fault. ``downloads.json`` records dates and
    hashes.

    Parameters
    ----------
    codes : list of str, optional
        HMD's codes, such as ``"FRACNP"``. By default all 50, because the book's atlas uses them all.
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
    wanted = list(
        dict.fromkeys(
            code.upper() for code in ([codes] if isinstance(codes, str) else codes)
        )
    )
    if unknown := [code for code in wanted if code not in NAMES]:
        raise InputError(
            f"HMD has no population {', '.join(unknown)}. The codes are: {', '.join(NAMES)}"
        )
    folder = Path("data/hmd" if to is None else to).expanduser()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: not a folder")
    site, record = _site(), _earlier_record(folder / RECORD)
    if not wanted:
        wanted = list(NAMES)
        print(
            f"Fetching all {len(wanted)} populations, which the book uses (about 80 MB).",
            file=sys.stderr,
        )
    for name in [
        RECORD,
        *(f"{code}.{item}" for code in wanted for item in ITEMS.values()),
    ]:
        check_writable(folder / name)
    written: list[Path] = []
    with requests.Session() as session:
        session.trust_env = site.startswith(
            "https:"
        )  # a stand-in on this computer needs no proxy
        _log_in(session, site)
        with tqdm(
            wanted, desc="Downloading", unit=" population", file=sys.stderr
        ) as progress:
            for done, code in enumerate(progress):
                progress.set_postfix_str(code)
                try:
                    written += _save(_fetch_pair(session, site, code), folder, record)
                except InputError as error:
                    rest = f". The others are saved. Still to fetch: {' '.join(wanted[done:])}"
                    raise InputError(f"{error}{rest if done else ''}") from None
    return written


def _site() -> str:
    """HMD, or a stand-in for tests. The password goes there, so a stand-in must be on this computer."""
    if not (stand_in := os.environ.get("MODALAGE_HMD_URL")):
        return SITE
    is_local = urlsplit(stand_in).netloc.rstrip("0123456789") == "127.0.0.1:"
    if not (stand_in.startswith("http://") and is_local):
        raise InputError(
            "MODALAGE_HMD_URL is for tests, and must have the form http://127.0.0.1:PORT"
        )
    return stand_in.rstrip("/")


def _account() -> dict[str, str]:
    user, password = os.environ.get("HMD_USER"), os.environ.get("HMD_PASSWORD")
    if not (user and password) and sys.stdin is not None and sys.stdin.isatty():
        try:
            if not user:
                print(
                    "E-mail address of your HMD account: ",
                    end="",
                    file=sys.stderr,
                    flush=True,
                )
                user = input()
            password = password or getpass.getpass("Password: ")
        except EOFError:
            pass
    if not (user and password):
        raise InputError(
            "no HMD account: set HMD_USER (your e-mail address) and HMD_PASSWORD, or run this in a terminal "
            "to be asked. Accounts are free at www.mortality.org"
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


def _log_in(session: requests.Session, site: str) -> None:
    account = _account()
    if not (token := _Form(_get(session, site + LOGIN)).fields.get(TOKEN)):
        raise InputError(
            f"HMD's login page has no token, so the site may have changed. {BY_HAND}"
        )
    try:
        # Sent once and never after a redirect: repeats can lock an account, and a redirect can lead anywhere.
        form = account | {TOKEN: token}
        with session.post(
            site + LOGIN, form, timeout=SILENCE, allow_redirects=False, stream=True
        ) as answer:
            status = answer.status_code
    except requests.RequestException as error:
        raise InputError(
            f"the login got no answer ({type(error).__name__}). {BY_HAND}"
        ) from None
    if status in (401, 403):
        raise InputError(REFUSED)
    if status >= 400:
        raise InputError(f"the login failed with status {status}. {BY_HAND}")
    # A wrong password can answer 200 too. The first file will tell.


def _get(session: requests.Session, url: str) -> bytes:
    """Fetch an address, trying again after what may be a passing fault."""
    for pause in (*PAUSES, 0):
        try:
            return _get_once(session, url)
        except requests.HTTPError as error:
            cause = str(error)
        except requests.RequestException as error:
            cause = type(error).__name__
        time.sleep(pause)
    raise InputError(f"{url}: failed {len(PAUSES) + 1} times ({cause}). {BY_HAND}")


def _get_once(session: requests.Session, url: str, redirects: int = 5) -> bytes:
    deadline = time.monotonic() + DEADLINE
    with session.get(
        url, timeout=SILENCE, allow_redirects=False, stream=True
    ) as answer:
        if answer.is_redirect:
            target = urljoin(url, answer.headers["location"])
            if not redirects or urlsplit(target)[:2] != urlsplit(url)[:2]:
                raise InputError(
                    f"{url}: redirects to {target}, so the site may have changed. {BY_HAND}"
                )
            return _get_once(session, target, redirects - 1)
        if answer.status_code in (401, 403) and not url.endswith(LOGIN):
            raise InputError(REFUSED)
        if answer.status_code in (408, 429) or answer.status_code >= 500:
            raise requests.HTTPError(f"status {answer.status_code}")
        if answer.status_code != 200:
            raise InputError(
                f"{url}: status {answer.status_code}, so the site may have changed. {BY_HAND}"
            )
        content = bytearray()
        for chunk in answer.iter_content(8192):
            content += chunk
            if len(content) > MAX_BYTES:
                raise InputError(
                    f"{url}: larger than the limit of {MAX_BYTES // MB} MB. {BY_HAND}"
                )
            if time.monotonic() > deadline:
                raise requests.Timeout
        return bytes(content)


def _fetch_pair(session: requests.Session, site: str, code: str) -> dict[str, bytes]:
    """A population's two files by name, once they have proved to be its deaths and exposures."""
    contents = {}
    for quantity, item in ITEMS.items():
        content = _get(session, f"{site}/File/GetDocument/hmd.v6/{code}/STATS/{item}")
        if (
            content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<")
            and "Password" in _Form(content).fields
        ):
            raise InputError(REFUSED)
        name = f"{code}.{item}"
        about = hmd.about_file(content, PurePath(name))
        if not about or (about.population, about.quantity, about.grouping) != (
            code,
            quantity,
            (1, 1),
        ):
            raise InputError(
                f"{name}: HMD sent another file than was asked for. {BY_HAND}"
            )
        contents[name] = content
    files = [
        File(PurePath(name), len(data), partial(io.BytesIO, data))
        for name, data in contents.items()
    ]
    try:
        Reading(Options()).tables(files)
    except InputError as error:
        raise InputError(f"what HMD sent is not saved. {error}. {BY_HAND}") from None
    return contents


def _earlier_record(path: Path) -> dict[str, Any]:
    if not path.exists():
        return {}
    try:
        record = json.loads(path.read_bytes())
        if record["format"] == RECORD_FORMAT:
            return dict(record["files"])
    except (OSError, ValueError, KeyError, TypeError):
        pass
    raise InputError(
        f"{path}: not a record that this version of modalage can add to. Move it away"
    )


def _save(
    contents: dict[str, bytes], folder: Path, record: dict[str, Any]
) -> list[Path]:
    try:
        for name, content in contents.items():
            write_atomically(folder / name, content)
            record[name] = {
                "downloaded": datetime.now(UTC).isoformat(timespec="seconds"),
                "last_modified": getattr(
                    hmd.about_file(content, PurePath(name)), "date", ""
                ),
                "sha256": hashlib.sha256(content).hexdigest(),
            }
        text = json.dumps({"format": RECORD_FORMAT, "files": record}, indent=1)
        write_atomically(folder / RECORD, text + "\n")
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror})") from None
    return [folder / name for name in contents]
