"""A catalog of public products for any place, as `agflux estimate` writes it."""
