"""Runs hanbeam, whose model is the student."""

import shlex
import subprocess


def analyse(command: str, texts: list[str], output_format: str) -> list[str]:
    """What `command`, such as `hanbeam tag -m ud`, prints for each of `texts`."""
    arguments = [*shlex.split(command), "--format", output_format, "--encoding", "utf-8"]
    text = "".join(f"{text}\n" for text in texts)
    done = subprocess.run(arguments, input=text, encoding="utf-8", stdout=subprocess.PIPE, check=True)
    return done.stdout.split("\n")[:-1]
