"""`capsidkit view`."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter, validators

from analysis import replay_run, write_trajectory, write_viewer
from analysis.pictures import PICTURE_SUFFIXES, draw_gallery, draw_schlegel, draw_shell, save_figure
from analysis.pictures._colouring import ColourBy
from analysis.pictures.shell import MAX_GALLERY
from analysis.replay import MAX_TRIANGLES, Replay, in_order_of_growth, relaxed_shell
from analysis.trajectories import TRAJECTORY_SUFFIXES
from analysis.viewer.page import PAGE_SUFFIXES, replay_caveats
from borderalg.errors import InputError
from capsidkit.cli._output import progress_bar, tell
from capsidkit.cli._view_sources import Entry, chosen_entry, isomer_entries, source_entries
from geometry import CapsidRecord, Shell, check_output_path
from growth import Parameters


def command(
    source: Annotated[str | None, Parameter(alias="--history")] = None,
    *,
    out: Path = Path("capsid.html"),
    index: Annotated[int | None, Parameter(validator=validators.Number(gte=0))] = None,
    colour: Annotated[ColourBy, Parameter(alias="--color")] = "pentamers",
    title: str | None = None,
    theta0: float | None = None,
    lf: float | None = None,
    gallery: bool = False,
    first: Annotated[int | None, Parameter(validator=validators.Number(gte=1))] = None,
    isomers: int | None = None,
    schlegel: bool = False,
    azimuth: float = 0.0,
    elevation: float = 0.0,
    dpi: Annotated[int, Parameter(validator=validators.Number(gte=20, lte=1200))] = 300,
) -> None:
    """Show a capsid or its growth as a page, a picture or a trajectory.

    Parameters
    ----------
    source
        A capsid file of any format, a sweep's folder, or a history, typed or in a text file.
    out
        .html for a page that works offline; .png, .svg or .pdf for a picture; .gsd or .obj for
        a trajectory.
    index
        Which capsid of several, from 0. By default the first that is closed.
    colour
        What the faces show.
    title
        A heading.
    theta0
        Relax a history or a bare topology at this dihedral angle, in degrees, in place of its own
        or the standard one.
    lf
        Likewise, at this Föppl-von Kármán length.
    gallery
        Picture all the capsids side by side.
    first
        Put only the first so many in the gallery.
    isomers
        In place of a source: every closed capsid with this many triangles, as a gallery.
    schlegel
        Picture the capsid flat, as a Schlegel diagram.
    azimuth
        Move a picture's eye to the right, in degrees.
    elevation
        Move it up, in degrees.
    dpi
        The resolution of a PNG.
    """
    suffix = check_output_path(out, PAGE_SUFFIXES + PICTURE_SUFFIXES + TRAJECTORY_SUFFIXES)
    is_picture, is_turned = suffix in PICTURE_SUFFIXES, bool(azimuth or elevation)
    gallery = gallery or (isomers is not None and index is None and is_picture and not schlegel)
    _refuse(
        {
            "give either a file or a history, or --isomers": (source is None) == (isomers is None),
            "--gallery, --schlegel, --azimuth and --elevation need --out .png, .svg or .pdf": (
                (gallery or schlegel or is_turned) and not is_picture
            ),
            "--gallery takes no --index or --schlegel": gallery and (schlegel or index is not None),
            "--azimuth and --elevation turn one shell": is_turned and (gallery or schlegel),
            "--first needs --gallery": first is not None and not gallery,
            "--schlegel takes no --colour": schlegel and colour != "pentamers",
        }
    )
    model = {name: value for name, value in (("theta0", theta0), ("lf", lf)) if value is not None}
    entries = isomer_entries(isomers, model) if source is None else source_entries(source, model)
    if gallery:
        shells, labels = _gallery(islice(entries, first), colour)
        save_figure(draw_gallery(shells, labels=labels, colour=colour, title=title), out, dpi=dpi)
        return tell(f"wrote {len(shells)} capsids to {out}")
    entry = chosen_entry(entries, index)
    record, written = entry.record(), str(out)
    if schlegel:
        save_figure(draw_schlegel(record, title=title), out, dpi=dpi)
    elif is_picture:
        shell = _still(record, colour)
        figure = draw_shell(
            shell, colour=colour, azimuth_deg=azimuth, elevation_deg=elevation, title=title
        )
        save_figure(figure, out, dpi=dpi)
    elif suffix in PAGE_SUFFIXES:
        title = entry.name if title is None else title
        write_viewer(out, _moving(record), title=title, subtitle=_origin(record), colour=colour)
    else:
        subject = _moving(record)
        paths = write_trajectory(out, subject.shells if isinstance(subject, Replay) else [subject])
        written = " … ".join(dict.fromkeys(map(str, (paths[0], paths[-1]))))
    return tell(f"wrote {entry.name} to {written}")


def _refuse(faults: dict[str, bool]) -> None:
    for message, applies in faults.items():
        if applies:
            raise InputError(message)


def _gallery(entries: Iterator[Entry], colour: ColourBy) -> tuple[list[Shell], list[str]]:
    chosen = list(islice(entries, MAX_GALLERY + 1))
    if len(chosen) > MAX_GALLERY:
        raise InputError(f"a gallery holds at most {MAX_GALLERY} capsids; take fewer with --first")
    shells = []
    with progress_bar("placing", len(chosen)) as advance:
        for entry in chosen:
            shells.append(_still(entry.record(), colour))
            advance(1)
    return shells, [entry.label for entry in chosen]


def _still(record: CapsidRecord, colour: ColourBy) -> Shell:
    if isinstance(record.capsid, Shell):
        return in_order_of_growth(record) if colour == "growth" else record.capsid
    if record.history is not None or colour == "growth":
        return _warned(replay_run(record)).shells[-1]
    shell, converged = relaxed_shell(record)
    if not converged:
        tell("warning: a relaxation did not converge")
    return shell


def _moving(record: CapsidRecord) -> Replay | Shell:
    if record.history is None:
        return _still(record, "pentamers")
    if record.topology.triangle_count > MAX_TRIANGLES and isinstance(record.capsid, Shell):
        tell(f"warning: past {MAX_TRIANGLES:,} triangles, only the last step is shown")
        return record.capsid
    with progress_bar("replaying", len(record.history)) as advance:
        return _warned(replay_run(record, progress=advance))


def _warned(replay: Replay) -> Replay:
    for caveat in replay_caveats(replay):
        tell(f"warning: {caveat}")
    return replay


def _origin(record: CapsidRecord) -> str:
    """How the run ended and what it was grown with, as far as the record says."""
    symbols = {"theta0": "θ₀ = {}°", "lf": "ℓf = {}", "gamma": "Γ = {}", "sigma": "σ = {}°"}
    standard = Parameters().as_record()
    settings = [
        symbols.get(name, "{1} {0}").format(
            f"{value:.4g}" if isinstance(value, float) else value, name
        )
        for name, value in record.parameters.items()
        if name in symbols or value != standard.get(name)
    ]
    return " · ".join(filter(None, [record.outcome, *settings]))
