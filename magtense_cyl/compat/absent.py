"""Names of MagTense that are out of scope: they import, and calling one is an error."""

from typing import Any, NoReturn

MICROMAGNETICS = (
    "micromagnetics is not part of magtense-cyl: it is out of scope, and only magnetostatics "
    "is covered"
)
LIBRARY = f"MagTense's compiled library is not included, and {MICROMAGNETICS}"


class Absent(type):
    """Such a name is a class, so that it works in annotations and as a base."""

    _refusal: tuple[str, str]

    def __call__(cls, *args: Any, **keywords: Any) -> NoReturn:
        name, reason = cls._refusal
        raise NotImplementedError(f"{name}: {reason}. Run this script on MagTense itself")

    def __getattr__(cls, member: str) -> "Absent":
        return absent_member(*cls._refusal, member)


def absent_member(owner: str, reason: str, member: str) -> Absent:
    """What stands for `member` of the module or class `owner`."""
    if member.startswith("_"):
        raise AttributeError(f"{owner} has no attribute {member!r}")
    return Absent(member, (), {"_refusal": (f"{owner}.{member}", reason), "__doc__": reason})


plot_M_avg_seq = absent_member("magtense.utils", MICROMAGNETICS, "plot_M_avg_seq")
plot_M_thin_film = absent_member("magtense.utils", MICROMAGNETICS, "plot_M_thin_film")
