"""The command that lists the public products, and tries their addresses."""

import textwrap
from typing import TYPE_CHECKING, Annotated

from typer import Option

from agflux._cli.app import app
from agflux._errors import InputError, RunError

if TYPE_CHECKING:
    from agflux._catalog.products import Product

_WIDTH = 100


@app.command()
def sources(
    check: Annotated[bool, Option("--check", help="Ask each host for a file's header.")] = False,
) -> None:
    """List the public products that a catalog's `source` can name, with their terms."""
    from agflux._catalog.products import products
    from agflux._io.files import urls, web
    from agflux._io.files.together import together

    rows = list(products().values())
    if mirror := web.mirror():
        print(f"Addresses are read through the mirror {urls.display(mirror)}.\n")
    if not check:
        print(*map(_described, rows), sep="\n\n")
        print("\nThe project has not tried these addresses. `agflux sources --check` tries them.")
        return
    outcomes = together(_tried, rows)
    for product, (answered, text) in zip(rows, outcomes, strict=True):
        print(f"{product.name:<20} {'ok' if answered else 'FAILED':<6} {text}")
    if failed := sum(not answered for answered, _ in outcomes):
        raise RunError(f"{failed} of {len(rows)} sources did not answer as they should.")


def _described(product: "Product") -> str:
    facts = filter(None, [product.title, product.resolution, product.years_in_words])
    address = product.address or product.keys.get("path") or product.keys.get("cattle")
    if stac := product.keys.get("stac"):
        address = f"{stac['url']}, collection {stac['collection']}"
    lines = [f"Terms: {product.terms_in_words}", f"Cite: {product.citation}"]
    wrapped = [
        textwrap.fill(line, _WIDTH, initial_indent="  ", subsequent_indent="    ") for line in lines
    ]
    return "\n".join(
        [f"{product.name} ({product.block}): {'; '.join(facts)}", *wrapped, f"  From: {address}"]
    )


def _tried(product: "Product") -> tuple[bool, str]:
    """Whether a sample of the product's files answers, and what was found."""
    from agflux._catalog.sources import Stac
    from agflux._io.files import archives, web
    from agflux._io.files.together import together

    addresses = product.sample_addresses()
    try:
        if "stac" in product.keys:
            from agflux._soils.survey.items import first_tile

            if not (tile := first_tile(Stac(**product.keys["stac"]))):
                return False, "its STAC collection has no items."
            addresses.append(tile.address)
        headers = together(lambda url: web.header(archives.split_member(url)[0]), addresses)
    except (InputError, RunError) as error:
        return False, str(error)
    whole = "" if all(header.ranged for header in headers) else "; cannot be read by range"
    megabytes = sum(header.size for header in headers) / 1e6
    return True, f"{len(headers)} file(s) tried, of {megabytes:,.1f} MB{whole}"
