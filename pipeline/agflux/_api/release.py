"""The public `Release`: a release's tables, maps, comparisons and exports."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pandas as pd

from agflux._api import arguments
from agflux._api.arguments import Location
from agflux._errors import InputError
from agflux._release import reader

if TYPE_CHECKING:
    import xarray

    from agflux._outputs.compare import Change, Comparison


class Release(reader.Release):
    """The published results of one run, which never change.

    Get one from `run` or `open_release`. Each table is read anew on every access and checked
    against its checksums. A table that is damaged, or that this release lacks, raises `InputError`.
    Areas are in ha, energy in TJ and emissions in kt a year (1 kt = 1 Gg), as column names say.

    Attributes:
        url: The release's own folder, as an absolute path or a URL.
        manifest: How it was made, as the plain dict of its manifest.json. Among the keys are
            "domain", "years", "method", "inputs", "warnings" and "synthetic".

    Example:
        The examples of its members use this `release`, which the command `agflux demo` writes.

        >>> import agflux
        >>> release = agflux.open_release("demo")
        >>> release.manifest["domain"], release.manifest["synthetic"]
        ('organic-soils', True)
        >>> same = agflux.open_release(release.url)
    """

    def table(self, name: str) -> pd.DataFrame:
        """Read one of the release's tables.

        Args:
            name: For soils: "emissions", "countries", "groups", "by_climate", "drainage",
                "activity", "organic_soils", "factors" or "zones". If the catalog asks for them,
                also "transitions", "fire", "fire_totals", "scenarios", "scenario_totals",
                "scenario_curve" and "land_categories". For energy: "energy", "energy_parts" or
                "groups". The error for any other name lists those that this release has.

        Returns:
            A DataFrame whose column names carry their units: area_ha (ha), energy_tj (TJ),
            co2eq_kt (kt a year) and so on. Null means not estimated, never zero. The sheet
            "Units" of `export`'s workbook, and docs/results.md, describe the columns.

        Raises:
            InputError: The release has no such table, or one of its files is missing or altered.

        Example:
            >>> totals = release.table("countries").query("land_use == 'total'")
        """
        if not isinstance(name, str):
            raise arguments.wrong_type("name", name, "a table's name, such as 'emissions'")
        return super().table(name)

    def maps(
        self, year: int, *, store: Location | None = None, resolution: float | None = None
    ) -> "xarray.Dataset":
        """Open one year's gridded results. Only a soils run from maps has them.

        Args:
            year: One of `manifest["years"]`.
            store: The run's store, as a path or a URL. Needed only if it has moved.
            resolution: A pixel's side in metres, for maps by y and x in an equal-area projection.
                By default they are by lat and lon, on the grid of 30 arc-second cells.

        Returns:
            A lazy `xarray.Dataset` with a CRS, read from the store as it is used. It holds
            histosol_share (0 to 1), each land use's area such as cropland_ha (ha in the cell),
            each gas such as co2eq_t (t a year from the cell), and factors such as
            cropland_co2_t_per_ha (t/ha a year). Maps are in tonnes, unlike the tables' kt.

            co2eq_t_per_ha, and avoided_co2eq_t_per_ha_NAME for each scenario, are per hectare of
            organic soil. With `resolution` there is also land_use, whose attributes flag_values
            and flag_meanings name its classes.

        Raises:
            InputError: The release has no maps or no such year, or its store is missing. Or
                the resolution is finer than the run supports, or gives too many pixels.

        Example:
            >>> co2eq = release.maps(2020)["co2eq_t"]
            >>> co2eq.attrs["units"]
            't/yr'
            >>> total_kt = float(co2eq.sum()) / 1000
            >>> land_use = release.maps(2020, resolution=1000)["land_use"]
        """
        year = arguments.whole_number("year", year)
        store = None if store is None else arguments.location("store", store)
        metres = None if resolution is None else arguments.number("resolution", resolution)
        from agflux._soils.maps.arrays import dataset
        from agflux._soils.maps.release import open_maps

        return dataset(open_maps(self, year, store, metres))

    def compare(
        self,
        other: "Release | Location | None" = None,
        *,
        year: int | None = None,
        years: str | Iterable[int] | None = None,
        by: str = "country",
    ) -> pd.DataFrame:
        """Compare with another release or a FAOSTAT download, or compare two years of this one.

        Args:
            other: A `Release`, or the path or URL of a release or of a FAOSTAT download.
            year: With `other`, the one year to compare. By default all that both have.
            years: In place of `other`, two years of this release: (2000, 2020) or "2000,2020".
            by: With another release of organic soils, "zone" gives the rows of each zone in
                place of each country's.

        Returns:
            A DataFrame with a row for each place, item and measure. Values are in the unit of
            the row's `measure`: ha for area_ha, TJ for energy_tj, kt a year for co2eq_kt.

            With `other`, it has value, other, difference (value - other) and ratio, and splits
            the difference into activity_effect, factor_effect and gwp_effect.

            With `years`, it has from_value, to_value and change, with the 95% range in change_low
            and change_high. Filter by `level` (run, country or zone), since each holds the whole.

            `attrs["notes"]` is a list of caveats, which starts with what differs between the
            catalogs of two releases.

        Raises:
            InputError: Neither or both of `other` and `years` are given, or the two sides cannot
                be compared.

        Example:
            >>> change = release.compare(years=(2000, 2020))
            >>> overall = change.query("level == 'run' and item == 'total'")
            >>> differences = release.compare("demo", year=2020)
        """
        if not isinstance(by, str):
            raise arguments.wrong_type("by", by, "'country' or 'zone'")
        result = comparison(self, other, year=year, years=years)
        table = result.table_by(by)
        table.attrs["notes"] = result.notes
        return table

    def explain(self, year: int, zone: str | None = None) -> pd.DataFrame:
        """Trace one year's emissions from the mapped hectares. Only a soils run has them.

        Args:
            year: One of `manifest["years"]`.
            zone: A zone's code or name, or a country. By default all zones.

        Returns:
            A DataFrame with a row for each zone, land-cover class, climate zone, stratum and land
            use. mapped_ha x weight x share is its soil_ha (ha). Where its status is "drained" or
            "rewetted" that is its area_ha, which times each rate, such as c_t_per_ha, gives the
            gases in kt a year. area_ha and co2eq_kt add up to those of `emissions`. `reason` says
            why a row has no emissions, and c_source and the like where each rate comes from.

            `attrs["inputs"]` has the year's input files, and `attrs["notes"]` a list of caveats.

        Raises:
            InputError: The release is of energy, or has no such year or zone.

        Example:
            >>> steps = release.explain(2020)
            >>> ha_by_status = steps.groupby("status")["soil_ha"].sum()
        """
        from agflux._outputs.explain import explain

        year, zone = arguments.whole_number("year", year), arguments.optional_text("zone", zone)
        explained = explain(self, year, zone)
        explained.table.attrs = {"inputs": explained.inputs, "notes": explained.notes}
        return explained.table

    def export(self, to: Location, format: str = "xlsx") -> list[str]:
        """Write the results to one file.

        Args:
            to: The file's path or URL. Its suffix must suit the format.
            format: "xlsx" for an Excel workbook, "faostat" for a CSV in FAOSTAT's layout, or
                "gpkg" for a GeoPackage of the zones, which needs a soils run from maps and its
                store. Headers, field names and the CSV's Unit column state the units.

        Returns:
            A list of caveats about the file, such as that a country is only partly covered.

        Raises:
            InputError: The format is unknown, or `to` or the release does not suit it.

        Example:
            >>> release.export("results.csv", format="faostat")[0]
            'Synthetic data: not real estimates.'
        """
        from agflux._outputs.export import export

        if not isinstance(format, str):
            raise arguments.wrong_type("format", format, "'xlsx', 'faostat' or 'gpkg'")
        return export(self, format, arguments.location("to", to))

    def _repr_html_(self) -> str:
        from agflux._outputs.notebook import html

        return html(self)


def open_release(url: Location, release: str | None = None) -> Release:
    """Open a published release. Its tables are read only when they are asked for.

    Args:
        url: The path or fsspec URL of an output folder (`run`'s `out`), or of one release's own
            folder under its releases/.
        release: The name of a release in the output folder. By default the latest.

    Returns:
        The `Release`. Its tables give areas in ha, energy in TJ and emissions in kt a year.

    Raises:
        InputError: There is no release there, its manifest was altered, or its format is newer
            than this agflux reads.
        RunError: The storage failed.

    Example:
        After the command `agflux demo`:

        >>> import agflux
        >>> agflux.open_release("demo").manifest["domain"]
        'organic-soils'
    """
    name = arguments.optional_text("release", release)
    return public(reader.open_release(arguments.location("url", url), name))


def comparison(
    release: Release, other: object, *, year: object, years: object
) -> "Comparison | Change":
    from agflux._outputs.compare import compare, compare_years

    if (other is None) == (years is None) or (years is not None and year is not None):
        raise InputError(
            "Compare with OTHER, a release or a FAOSTAT download, perhaps in one --year. Or give "
            "only --years, as in 2000,2020, for two years of this release."
        )
    if years is not None:
        return compare_years(release, arguments.listed_years(years))
    if not isinstance(other, reader.Release):
        other = arguments.location("other", other, "a Release, a path or a URL")
    one_year = None if year is None else arguments.whole_number("year", year)
    return compare(release, other, year=one_year)


def public(release: reader.Release) -> Release:
    return Release(release.url, release.manifest)
