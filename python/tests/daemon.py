"""A daemon that serves HTTP on a free port."""

import contextlib
import re
import subprocess

from support import BINARY

TOKEN = "s3cret"


@contextlib.contextmanager
def serving(*flags):
    """Gives its URL."""
    with subprocess.Popen([BINARY, "serve", "--http", "0", *flags], stderr=subprocess.PIPE, text=True) as daemon:
        try:
            yield re.search(r"http://\S+", daemon.stderr.readline()).group()
        finally:
            daemon.kill()


def with_token(folder):
    (folder / "token").write_text(TOKEN)
    return "--http-token-file", folder / "token"
