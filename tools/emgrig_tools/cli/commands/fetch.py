"""emgrig fetch"""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from emgrig.errors import EmgrigError, InputError

if TYPE_CHECKING:
    from emgrig.public_sets.catalog import PublicSet

_NAMES = "Sets to download, `all` of them, or `renode`. Without any, the sets are only listed."
_INTERRUPTED_STATUS = 130


def command(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help=_NAMES, show_default=False)
    ] = None,
) -> None:
    """Download Renode, or the public recordings behind the figures, from their origin."""
    if not names:
        _list()
        return
    if "renode" in names:
        _fetch_renode()
        names = [name for name in names if name != "renode"]
    failed = []
    for one in _chosen(names):
        try:
            _fetch(one)
        except KeyboardInterrupt:
            print("emgrig: Stopped. The same command goes on from here.", file=sys.stderr)
            raise typer.Exit(_INTERRUPTED_STATUS) from None
        except EmgrigError as error:  # The other sets may still be had.
            print(f"emgrig: {error}", file=sys.stderr)
            failed.append(one.name)
    if failed:
        raise InputError(f"Not fetched: {', '.join(failed)}.")


def _chosen(names: list[str]) -> list["PublicSet"]:
    from emgrig.public_sets.catalog import public_set, public_sets
    from emgrig.public_sets.download import host
    from emgrig.public_sets.fetch import require_fetchable

    fetchable = [name for name, one in public_sets().items() if not one.why_not_fetched]
    wanted = dict.fromkeys(each for name in names for each in (fetchable if name == "all" else [name]))
    sets = [public_set(name) for name in wanted]
    for one in sets:
        require_fetchable(one)
    host()
    return sets


def _fetch(one: "PublicSet") -> None:
    from emgrig.public_sets.catalog import megabytes
    from emgrig.public_sets.fetch import fetch
    from emgrig.public_sets.locate import fetched_folder, folder_of
    from emgrig_tools.cli.download_progress import showing_bytes

    print(f"{one.name} ({megabytes([one])})\n  Credit: {one.credit}\n  Licence: {one.licence}")
    for origin in dict.fromkeys(
        f"github.com/{each.repository} at {each.commit[:12]}" for each in one.sources
    ):
        print(f"  Origin: {origin}", flush=True)
    with showing_bytes(one.download_bytes) as show:
        made = fetch(one, show, lambda: print("  Waiting for another `emgrig fetch` of it.", flush=True))
    done = f"Fetched {made} of its {len(one.files)} files" if made else "It was there already"
    print(f"  {done}; all are checked and in {fetched_folder()}.")
    if (used := folder_of(one.name)) != fetched_folder():
        print(f"  Note: The copy in {used} is the one used, as long as EMGRIG_DATA is set.")


def _fetch_renode() -> None:
    from emgrig.engines.renode.fetch import fetch_renode, release_url
    from emgrig.engines.renode.locate import find_renode

    print(f"Renode, by Antmicro, under the MIT licence\n  Origin: {release_url()}", flush=True)

    def show(byte_count: int) -> None:
        if sys.stdout.isatty():
            print(f"\r  {byte_count / 1e6:.0f} MB", end="\r", flush=True)

    program = fetch_renode(show)
    print(f"  It is in {program.parent}. `emgrig doctor` tries it.")
    if find_renode() != program.absolute():
        print("  Note: It is not the one used, as long as RENODE is set.")


def _list() -> None:
    from emgrig.public_sets.catalog import megabytes, public_sets
    from emgrig.public_sets.locate import fetched_folder
    from emgrig_tools.common.tables import table_text

    sets = public_sets().values()
    rows = [(one.name, _state(one), one.needed_for, megabytes([one]) if one.sources else "") for one in sets]
    print(table_text(rows, ("Set", "Here", "Needed for", "Download"), words=3))
    print(f"\n`emgrig fetch NAME` downloads a set into {fetched_folder()}; `all` is {megabytes(sets)}.")
    for one in sets:
        if one.why_not_fetched:
            print(f"{one.name} cannot be fetched: {one.why_not_fetched}.")
            print(f"Without a copy of it you cannot repeat: {one.needed_for}.")


def _state(one: "PublicSet") -> str:
    from emgrig.public_sets.locate import fetched_folder, folder_of, share_in

    folder = folder_of(one.name)
    if folder == fetched_folder() and share_in(folder, one) == 1:
        return "fetched"
    if folder:
        return "EMGRIG_DATA" if share_in(folder, one) == 1 else "EMGRIG_DATA, in part"
    return "in part" if share_in(fetched_folder(), one) else "no"
