"""The summary that each domain makes of its releases, and the parts that it is built from."""
