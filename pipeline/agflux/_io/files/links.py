"""A second name for a file, also where the system allows no link."""

import os
import shutil
from pathlib import Path


def link_or_copy(source: Path, target: Path, *, hard: bool = False) -> Path:
    """Windows makes a symbolic link only with a privilege, and a FAT disk has no links at all."""
    try:
        (os.link if hard else os.symlink)(source, target)
    except OSError:
        (shutil.copytree if source.is_dir() else shutil.copyfile)(source, target)
    return target
