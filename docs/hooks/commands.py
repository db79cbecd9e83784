"""A MkDocs hook that appends the `--help` of every subcommand to the page of commands."""

import contextlib
import io
import os
import re
from unittest import mock

from mkdocs.structure.pages import Page

from magtense_cyl.cli import main


def _help(*command: str) -> str:
    text = io.StringIO()
    with (
        mock.patch.dict(os.environ, COLUMNS="90", NO_COLOR="1"),
        contextlib.redirect_stdout(text),
        contextlib.suppress(SystemExit),
    ):
        main([*command, "--help"])
    return text.getvalue()


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    if page.file.src_uri != "reference/commands.md":
        return markdown
    names = re.findall(r"\{(.+?)\}", _help())[0].split(",")
    sections = (f"## magtense-cyl {name}\n\n```text\n{_help(name)}```" for name in names)
    return "\n\n".join([markdown, *sections])
