"""What a service's error means for a run, and how it is written down."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from http import HTTPStatus
from pathlib import Path

# The runtime's errors that stand for an HTTP status, and do not carry it. They are matched by
# name, since the runtime takes a second to import.
_STATUS_OF_ERROR = {
    "IBMNotAuthorizedError": HTTPStatus.UNAUTHORIZED,
    "RuntimeJobNotFound": HTTPStatus.NOT_FOUND,
}
# A header or a parameter with a secret, as in "Authorization: Bearer eyJh..." or "?apikey=3fa...".
_NAMED_SECRET = re.compile(
    r"""(?ix) \b
    ( (?:bearer|api_?key) \s+ | \w* (?:api_?key|token|password) ["']? \s* [=:] \s* ["']? )
    [\w.~+/=%-]{8,}"""
)
# The user and password in an address, as in "https://user:password@proxy".
_ADDRESS_SECRET = re.compile(r"(?<=://)[^/\s@]+(?=@)")
# The folders of an absolute path, on POSIX and on Windows.
_FOLDERS = re.compile(r"""(?<![\w:/\\.~-])(?:/|[A-Za-z]:[\\/]+)(?:[^\s/\\'"]+[\\/]+)+""")


class Failure(Enum):
    """The kinds of error that a request to a service can end with."""

    #: HTTP 429. The service did not act on the request, and will take it later.
    TOO_MANY_REQUESTS = auto()
    #: HTTP 401. The service did not act. A token that is being renewed gives this for a moment.
    UNAUTHORIZED = auto()
    #: Any other HTTP 4xx but 408. The service did not act, and asking again will not change that.
    REFUSED = auto()
    #: The network failed, or the service did. It may or may not have acted.
    OUTAGE = auto()
    #: The error is the client's own, such as a result that cannot be decoded.
    OTHER = auto()


def classify(error: BaseException) -> Failure:
    """Return the kind of failure that an error, or any error behind it, stands for."""
    statuses = http_statuses(error)
    for status in statuses:
        if status == HTTPStatus.TOO_MANY_REQUESTS:
            return Failure.TOO_MANY_REQUESTS
        if status == HTTPStatus.UNAUTHORIZED:
            return Failure.UNAUTHORIZED
        if 400 <= status < 500 and status != HTTPStatus.REQUEST_TIMEOUT:
            return Failure.REFUSED
    if statuses or any(isinstance(cause, OSError) for cause in _causes(error)):
        return Failure.OUTAGE
    return Failure.OTHER


def http_statuses(error: BaseException) -> list[int]:
    """Return the HTTP statuses of an error and its causes. The runtime has -1 for no answer."""
    statuses = []
    for cause in _causes(error):
        # The errors of requests and httpx hold their response.
        response = getattr(cause, "response", None)
        status = getattr(cause, "status_code", getattr(response, "status_code", None))
        status = _STATUS_OF_ERROR.get(type(cause).__name__, status)
        if isinstance(status, int):
            statuses.append(status)
    return statuses


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    # The runtime raises "from None", which hides the HTTP status in the context.
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__


def format_error(error: BaseException) -> str:
    """Return an error's kind and message, without any credential that the message quotes.

    Example:
        >>> format_error(OSError("GET https://me:hunter2@proxy/jobs?apikey=0123456789 failed"))
        'OSError: GET https://[hidden]@proxy/jobs?apikey=[hidden] failed'
    """
    text = f"{type(error).__name__}: {error}"
    text = _NAMED_SECRET.sub(r"\1[hidden]", text)
    return _ADDRESS_SECRET.sub("[hidden]", text)


def without_folders(text: str, *known_folders: Path) -> str:
    """Return a message that is fit to be stored: each absolute path is cut down to its last name.

    Args:
        text: The message.
        known_folders: Folders that it may name. Without them, a space would end the path.

    Example:
        >>> without_folders("No space left on device: '/home/someone/runs/doily.json'")
        "No space left on device: 'doily.json'"
    """
    for folder in (*known_folders, Path("~").expanduser()):
        if " " in str(folder):
            # A message that quotes another has backslashes before its quotes and backslashes.
            spelling = r"\\*".join(re.escape(character) for character in str(folder))
            text = re.sub(spelling, "/folder", text)
    return _FOLDERS.sub("", text)
