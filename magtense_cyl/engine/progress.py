"""Progress bars, shown only on request."""

import shutil
from contextlib import AbstractContextManager, nullcontext
from typing import Any


class _Hidden:
    def update(self, count: float = 1) -> None:
        pass

    def set_postfix_str(self, text: str, refresh: bool = True) -> None:
        pass


def progress_bar(progress: bool, total: float | None, unit: str) -> AbstractContextManager[Any]:
    """A tqdm bar on standard error, or a silent object with `update` and `set_postfix_str`."""
    if not progress:
        return nullcontext(_Hidden())
    from tqdm import tqdm

    # tqdm would draw nothing on a terminal that reports a size of zero; this size has a fallback.
    columns, rows = shutil.get_terminal_size()
    large = total is not None and total >= 10_000
    return tqdm(total=total, unit=f" {unit}", unit_scale=large, ncols=columns - 1, nrows=rows)
