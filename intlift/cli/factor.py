"""`intlift factor`."""

import itertools
import math
from pathlib import Path
from typing import Annotated, Any

import typer

from intlift import limits
from intlift.algebra.bank import FilterBank
from intlift.cli.arguments import AsJson, Plot, WaveletArgument, check_distinct, check_plot, read_wavelet
from intlift.cli.console import facts, note, report
from intlift.errors import InputError
from intlift.factoring.branches import branches
from intlift.factoring.operations import filtering_operations, lifting_operations
from intlift.factoring.target import compared, targets_of
from intlift.files.writing import write_files
from intlift.flow.emitting import emit as emitted
from intlift.scheme import Scheme
from intlift.wavelets.factor import factor, factorizations
from intlift.wavelets.sources import bank_of


def command(
    wavelet: WaveletArgument,
    minimize: Annotated[str, typer.Option(metavar="steps|condition", help="What to make least.")] = "steps",
    wide: Annotated[
        bool, typer.Option("--wide", help="Allow steps that reach past the nearest neighbours.")
    ] = False,
    realign: Annotated[
        bool, typer.Option("--realign", help="Let the bands shift against the input, as in the papers.")
    ] = False,
    every: Annotated[
        bool, typer.Option("--all", help="Every branch of the degree-1 Euclidean algorithm.")
    ] = False,
    limit: Annotated[int, typer.Option(metavar="N", help="Stop --all after this many branches.")] = 10_000,
    eliminations: Annotated[
        str | None, typer.Option(metavar="A,B,...", help="One branch, by the eliminations that --all shows.")
    ] = None,
    exact: Annotated[
        bool, typer.Option("--exact", help="Closed forms: db1 to db4, splines and exact taps.")
    ] = False,
    emit: Annotated[
        str | None, typer.Option(metavar="python|c|latex", help="Print the transform as code.")
    ] = None,
    plot: Plot = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Save the scheme as JSON.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Factor a wavelet into lifting steps."""
    check_plot(plot)
    check_distinct(wavelet, output, plot)
    if every and (emit or plot or output or eliminations):
        raise InputError("--all gives many schemes; pick one with --eliminations to save, plot or emit it")
    if (every or eliminations is not None) and minimize != "steps":
        raise InputError("--minimize chooses a scheme, and so cannot go with --all or --eliminations")
    source, label = read_wavelet(wavelet)
    if every:
        limit = limits.whole_number("--limit", limit, 1, 10**7)
        return _all(bank_of(source, exact=exact), limit, realign, as_json)
    if eliminations is None:
        scheme = factor(source, minimize=minimize, wide=wide, exact=exact, realign=realign)
    else:
        scheme = next(
            factorizations(
                source, eliminations=eliminations.replace(",", " ").split(), exact=exact, realign=realign
            )
        )
    bank = bank_of(source)
    figures = _figures(scheme, bank) | {"distance": targets_of(bank)[0].distance}
    code = {} if emit is None else {"code": emitted(scheme, emit)}
    files: dict[Path, str | bytes] = {output: scheme.to_json() + "\n"} if output else {}
    if plot:
        from intlift.flow.plots import figure_bytes
        from intlift.scheme.plot import scheme_figure

        files[plot] = figure_bytes(scheme_figure(scheme, label), plot.suffix)
    write_files(files)
    lines = (
        [code["code"].rstrip()]
        if code
        else [f"{label}: {len(scheme.steps)} steps", "", str(scheme), "", *_facts(scheme, bank, figures)]
    )
    report(as_json, scheme.to_dict() | {"report": figures | code}, lines)
    return None


def _figures(scheme: Scheme, bank: FilterBank) -> dict[str, Any]:
    gain = math.sqrt(abs(float(scheme.scale[0]) * float(scheme.scale[1])))
    error, moves = compared(bank, scheme.filter_bank())
    return {
        "condition": min(scheme.condition(), 1e308),
        "tap_error": error,
        "moved": moves,
        "gain": gain,
        "operations": lifting_operations(scheme),
    }


def _facts(scheme: Scheme, bank: FilterBank, figures: dict[str, Any]) -> list[str]:
    distance = f"{figures['distance']:.2g} to the nearest exact bank, which is what was factored"
    moved = "low moved by {:+d} samples, and high by {:+d}".format(*figures["moved"])
    flat, operations = float(sum(bank.low.values())), (lifting_operations(scheme), filtering_operations(bank))
    return facts({
        "condition": f"{figures['condition']:.4g} (the bank itself: {bank.condition():.4g})",
        "tap error": f"{figures['tap_error']:.2g}",
        "distance": distance if figures["distance"] > 1e-9 else None,
        "alignment": moved if any(figures["moved"]) else None,
        "gain": f"{flat:.6g} on a flat signal; {figures['gain']:.6g} common to both bands",
        "operations": "{} for a pair of samples, against {} by filtering".format(*operations),
        "undecimated": "{} for each sample, against {} by filtering".format(*operations),
        "edge rule": scheme.mode,
    })  # fmt: skip


def _all(bank: FilterBank, limit: int, realign: bool, as_json: bool) -> None:
    found, entries = branches(bank, realign=realign), []
    for number, (path, scheme) in enumerate(itertools.islice(found, limit), 1):
        if as_json:
            entries.append(scheme.to_dict() | {"report": _figures(scheme, bank) | {"eliminations": path}})
        else:
            eliminations = ",".join(path) or "none"
            moves = compared(bank, scheme.filter_bank())[1]
            moved = ", low moved by {:+d} and high by {:+d}".format(*moves) if any(moves) else ""
            cost = f"condition {scheme.condition():.4g}, {lifting_operations(scheme)} operations"
            print(f"branch {number}: eliminations {eliminations}, {cost}{moved}")
            print(scheme, end="\n\n")
    if next(found, None):
        note(f"stopped after {limit} branches; raise --limit for more")
    if as_json:
        report(True, entries, [])
