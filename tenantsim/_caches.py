"""Somewhere to keep compiled code and the list of fonts, for a user without a writable home."""

import os
import stat
import sys
from pathlib import Path


def _can_write(folder: Path) -> bool:
    """Whether the folder can be written to, or else made."""
    existing = next(path for path in (folder, *folder.parents) if os.path.exists(path))
    return os.access(existing, os.W_OK)


def _private_folder() -> Path | None:
    """Cached code gets run, so a folder that anyone else could have filled will not do."""
    import tempfile

    try:
        folder = Path(tempfile.gettempdir(), f"tenantsim-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        facts = folder.lstat()
    except OSError:
        return None
    is_private = stat.S_ISDIR(facts.st_mode) and facts.st_uid == os.getuid() and not facts.st_mode & 0o077
    return folder if is_private else None


def find_room() -> None:
    """numba tries the install and then the home folder; failing both, it would compile on every run."""
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if os.name != "posix" or (home.is_absolute() and _can_write(home)) or not (folder := _private_folder()):
        return
    os.environ.setdefault("MPLCONFIGDIR", str(folder / "matplotlib"))
    if not _can_write(Path(__file__).parent / "__pycache__"):
        os.environ.setdefault("NUMBA_CACHE_DIR", str(folder / "numba"))
        if "numba" in sys.modules:
            sys.modules["numba"].config.reload_config()
