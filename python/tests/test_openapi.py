"""The daemon against its own /openapi.json."""

import os
import subprocess
import sysconfig
from pathlib import Path

from daemon import TOKEN, serving, with_token
from support import PATIENCE


def test_schemathesis_finds_nothing(tmp_path):
    with serving("-m", "pku", "-m", "ud", *with_token(tmp_path)) as url:
        command = [Path(sysconfig.get_path("scripts"), "schemathesis"), "run", f"{url}/openapi.json", "--checks", "all"]
        command += ["-H", f"Authorization: Bearer {TOKEN}", "--seed", "1", "--max-examples", "30"]
        environment = os.environ | {"no_proxy": "*"}
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "POST /v1/tag" not in done.stdout, "it has a warning about the route that matters most"
