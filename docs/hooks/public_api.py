"""A Griffe extension that adds what the source shows only when it runs."""

import griffe

import magtense_cyl
from magtense_cyl.tiles.attributes import ATTRIBUTES

# A name that several of these export is described under the first.
_PUBLIC_MODULES = ("magstatics", "halbach", "utils", "matlab")


def _attribute_table() -> str:
    rows = ["| Attribute | Per tile | Default | Meaning |", "|---|---|---|---|"]
    for name, attribute in ATTRIBUTES.items():
        kind = "integer" if attribute.dtype.__name__.startswith("int") else "number"
        shape = " x ".join(map(str, attribute.shape)) or kind
        # The constructor derives these, as the class's docstring says.
        default = "" if name in ("M", "u_ea", "u_oa1", "u_oa2") else attribute.default
        rows.append(f"| `{name}` | {shape} | {default} | {attribute.doc} |")
    return "\n".join(rows)


class PublicApi(griffe.Extension):
    """Lists the lazily loaded names, shows each name once, and tabulates `Tiles`' arrays."""

    def on_package(self, *, pkg: griffe.Module, loader: griffe.GriffeLoader, **_: object) -> None:
        if pkg.name != "magtense_cyl":
            return
        loader.expand_wildcards(pkg)
        pkg.exports = list(magtense_cyl.__all__)
        shown = {pkg[name].canonical_path for name in magtense_cyl.__all__}
        for name in magtense_cyl.__all__:
            if not pkg[name].has_docstring:
                griffe.get_logger("griffe").warning(f"magtense_cyl.{name} has no docstring")
        for module in (pkg[name] for name in _PUBLIC_MODULES):
            names = [str(n) for n in module.exports if module[str(n)].canonical_path not in shown]
            shown.update(module[name].canonical_path for name in names)
            for name, member in module.members.items():
                member.public = name in names
        docstring = pkg["Tiles"].docstring
        docstring.value = f"{docstring.value}\n\n{_attribute_table()}"
