"""Paragraphs of Chinese prose from Debian's documentation packages."""

import gzip
import io
import re
import shutil
import tarfile
from collections.abc import Iterator
from html.parser import HTMLParser

from .workspace import Failure, folder, run, say

# Each package, and the paths in it that are in simplified Chinese.
PACKAGES = {
    "debian-edu-doc-zh-cn": r"\.html$",
    "debian-faq-zh-cn": r"\.html$",
    "debian-handbook": r"/zh-CN/.*\.html$",
    "debian-reference-zh-cn": r"\.html$",
    "kicad-doc-zh": r"\.html$",
    "libreoffice-help-zh-cn": r"\.html$",
    "maint-guide-zh-cn": r"\.html$",
    "manpages-zh": r"/man/zh_CN/.*\.gz$",
}

HAN = "\u4e00-\u9fff"
BLOCK_TAGS = re.compile(r"p|div|li|d[dt]|t[dh]|h[1-6]|br|pre|title|script|style")
ROFF_ESCAPE = re.compile(r"\\(?:[f*]?(?:\(..|\[[^]]*\])|[f*].|s[-+]?\d|.)")
ROFF_FONT_REQUEST = re.compile(r"\.(?:[BI]|[BIR]{2}) ")


class Blocks(HTMLParser):
    """Collects the text of each block element."""

    def __init__(self) -> None:
        super().__init__()
        self.blocks = [""]

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self.handle_endtag(tag)

    def handle_endtag(self, tag: str) -> None:
        if BLOCK_TAGS.fullmatch(tag):
            self.blocks.append("")

    def handle_data(self, data: str) -> None:
        self.blocks[-1] += data


def html_blocks(page: str) -> list[str]:
    parser = Blocks()
    parser.feed(page)
    return parser.blocks


def roff_blocks(page: str) -> list[str]:
    blocks = [""]
    for line in page.splitlines():
        if font := ROFF_FONT_REQUEST.match(line):
            line = line[font.end() :].replace('"', "")
        elif not line or line[0] in ".'":
            blocks.append("")
            continue
        blocks[-1] += ROFF_ESCAPE.sub("", line.replace("\\-", "-")) + " "
    return blocks


def tidy(block: str) -> str:
    """One line, without the spaces that wrapping the source left between Chinese characters."""
    wide = f"[{HAN}\u3001-\u303f\uff00-\uffef]"
    return re.sub(f"(?<={wide}) (?={wide})", "", " ".join(block.split()))


def mostly_chinese(line: str) -> bool:
    return 2 * len(re.findall(f"[{HAN}]", line)) > len(line)


def blocks_of(package: str) -> Iterator[str]:
    debs = folder("debs")
    if not any(debs.glob(f"{package}_*.deb")):
        say(f"downloading {package}")
        try:
            run("apt-get", "download", package, cwd=debs)
        except Failure as failure:
            raise Failure(f"{failure}\nRun `apt-get update` first, or bring a text with --prose FILE.") from failure
    archive = run("dpkg-deb", "--fsys-tarfile", max(debs.glob(f"{package}_*.deb")))
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        for member in files:
            if member.isfile() and re.search(PACKAGES[package], member.name) and (file := files.extractfile(member)):
                if member.name.endswith(".gz"):
                    yield from roff_blocks(gzip.decompress(file.read()).decode(errors="ignore"))
                else:
                    yield from html_blocks(file.read().decode(errors="ignore"))


def paragraphs() -> list[str]:
    if not shutil.which("apt-get"):
        raise Failure("the prose comes from Debian's packages, and there is no apt-get: bring a text with --prose FILE")
    lines = (tidy(block) for package in PACKAGES for block in blocks_of(package))
    return [line for line in lines if mostly_chinese(line)]
