"""Fill a domain's template with a release's results."""

import base64
import hashlib
import os
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2
import pandas as pd

from agflux._outputs.domains import domain_of
from agflux._outputs.report import wording
from agflux._outputs.report.changes import changed_since
from agflux._outputs.report.frame import Outlines
from agflux._release.record import Manifest
from agflux._summary import figures
from agflux._summary.results import Tables

if TYPE_CHECKING:
    from agflux._soils.maps import Picture

_PACKAGE = "agflux._outputs.report"


def render(
    manifest: Manifest,
    tables: Tables,
    outlines: Outlines | None,
    cells: "Callable[[int], Picture | None] | None" = None,
    previous: Manifest | None = None,
) -> str:
    """One HTML page that needs no other file and no network, and reads without its script."""
    domain = domain_of(manifest, tables)
    paths = [file.path for file in manifest.inputs.values()]
    values = {"soil_map": None} | domain.report_values(outlines, cells)
    scripts = ["report.js", *["map.js"] * bool(values["soil_map"])]
    script = "".join((files(_PACKAGE) / "templates" / name).read_text("utf-8") for name in scripts)
    page = _templates().get_template(domain.template)
    return page.render(
        manifest=manifest,
        method=manifest.method,
        warnings=[wording.plain(warning, paths) for warning in manifest.warnings],
        inputs=wording.input_files(manifest.inputs),
        changed=changed_since(manifest, previous),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        **values,
    )


def _compiled_templates() -> jinja2.BytecodeCache | None:
    """Kept beside the compiled modules, where that folder can be written to."""
    folder = Path(__file__).with_name("__pycache__")
    if not os.access(folder, os.W_OK):
        return None
    return jinja2.FileSystemBytecodeCache(str(folder), f"jinja-{jinja2.__version__}-%s.cache")


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(_PACKAGE),
        autoescape=True,
        # A page is rendered once, so compiling is most of its cost.
        optimized=False,
        bytecode_cache=_compiled_templates(),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        percent=figures.percent,
        hectares=figures.hectares,
        year_spans=figures.year_spans,
        extent=figures.extent,
        count=figures.count,
        listed=figures.listed,
        known=pd.notna,
        pathless=wording.pathless,
    )
    return environment
