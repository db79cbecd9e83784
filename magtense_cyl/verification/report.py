"""The whole verification, told line by line."""

from collections.abc import Callable, Mapping
from pathlib import Path

from magtense_cyl.files import comsol
from magtense_cyl.verification import circuits, examples, fem, figures

Say = Callable[[str], None]

_METHOD_ROW = "{:<11}{:<16}{:>7}{:>11}{:>8}{:>11}  {}"
_IRON_ROW = "{:<22}{:>10}{:>12}{:>11}{:>7}{:>11}  {}"
_FEM_ROW = "{:<30}{:>7}{:>8}{:>9}{:>16}  {}"


def verify(fem_folder: Path | None, output: Path, say: Say) -> bool:
    """Run all checks, draw the figures into `output`, and return whether everything agrees."""
    files = None if fem_folder is None else _find_cases(fem_folder)
    comparisons = [
        examples.compare(example) for example in (examples.EXAMPLE_1, examples.EXAMPLE_2)
    ]
    failed = _report_methods(comparisons, say)
    failed += _report_iron(say)
    scores = [] if files is None else _report_fem(files, say)
    failed += [f"{score.case.name} (COMSOL)" for score in scores if not score.agrees]
    _save_figures(comparisons, {score.case.name: score.lines for score in scores}, output, say)
    say(f"FAILED: {'; '.join(failed)}" if failed else "All checks passed.")
    return not failed


def _verdict(agrees: bool) -> str:
    return "ok" if agrees else "FAILED"


def _missing(case: fem.Case, files: Mapping[str, Path]) -> list[str]:
    return [name for names in case.file_names() for name in names if name not in files]


def _find_cases(folder: Path) -> dict[str, Path]:
    files = comsol.find_files(folder)
    if all(_missing(case, files) for case in fem.CASES):
        nearest = min((_missing(case, files) for case in fem.CASES if case.axes == "xyz"), key=len)
        raise FileNotFoundError(
            f"{folder} holds no complete COMSOL case; {nearest[0]} is one file that it lacks. "
            + comsol.HOW_TO_GET
        )
    return files


def _report_methods(comparisons: list[examples.Comparison], say: Say) -> list[str]:
    say("Largest deviation from the integrated surface charge, relative to |H| at the point")
    say(
        _METHOD_ROW.format(
            "case", "method", "points", "deviation", "limit", "time (ms)", ""
        ).rstrip()
    )
    failed = []
    for comparison in comparisons:
        name, reference = comparison.example.name, comparison.reference
        for method, (H, seconds) in comparison.methods.items():
            agrees, label = comparison.agrees(method), method.replace("auto", "auto (tuned)")
            errors = f"{comparison.deviation(method).max():.1e}", f"{examples.LIMITS[method]:.0e}"
            time = f"{1e3 * seconds:.2f}"
            say(_METHOD_ROW.format(name, label, len(H), *errors, time, _verdict(agrees)))
            if not agrees:
                failed.append(f"{name} ({method})")
        row = name, "surface charge", len(reference.H), "", "", f"{1e3 * reference.seconds:.2f}", ""
        say(_METHOD_ROW.format(*row).rstrip())
    say("")
    return failed


def _report_iron(say: Say) -> list[str]:
    say("Iron of mu_r 1000, by `solve`, against converged finite elements")
    say(
        _IRON_ROW.format(
            "case", "found", "reference", "deviation", "limit", "time (ms)", ""
        ).rstrip()
    )
    failed = []
    for result in circuits.results():
        values = (f"{value:.4g} {result.unit}" for value in (result.found, result.expected))
        agrees, time = result.deviation <= circuits.RTOL, f"{1e3 * result.seconds:.0f}"
        errors = f"{result.deviation:.1e}", f"{circuits.RTOL:.0e}"
        say(_IRON_ROW.format(result.name, *values, *errors, time, _verdict(agrees)))
        if not agrees:
            failed.append(result.name)
    say("")
    return failed


def _report_fem(files: Mapping[str, Path], say: Say) -> list[fem.Score]:
    say("Deviation from the MagTense authors' COMSOL results, in percent of the peak field")
    say(_FEM_ROW.format("case", "points", "median", "95 %", "limits", "").rstrip())
    scores = []
    for case in fem.CASES:
        if missing := _missing(case, files):
            say(f"{case.name:<30}skipped: no file {missing[0]}")
            continue
        score = fem.score(case, files)
        scores.append(score)
        count = sum(len(line.points) for line in score.lines)
        found = f"{score.median:.3f}", f"{score.percentile_95:.3f}"
        limits = ", ".join(f"{fem.MARGIN * value:.3f}" for value in case.expected)
        say(_FEM_ROW.format(case.name, count, *found, limits, _verdict(score.agrees)))
    say("")
    return scores


def _save_figures(
    comparisons: list[examples.Comparison],
    overlays: Mapping[str, list[fem.Line]],
    output: Path,
    say: Say,
) -> None:
    for comparison in comparisons:
        name = comparison.example.name
        try:
            figure = figures.draw(comparison, overlays.get(name, []))
        except ImportError as error:
            say(f"No figures were drawn, as {error}.")
            return
        output.mkdir(parents=True, exist_ok=True)
        path = output / f"{name.replace(' ', '_')}.png"
        figure.savefig(path, dpi="figure")
        say(f"Figure: {path}")
