# One image for the runner, the scheduler and the workers, so that their versions always agree.
# Any Debian with Python 3.11 or newer, as `python` and with venv, will do for a base.
ARG BASE=python:3.11.14-slim-bookworm
FROM ${BASE} AS base
# rasterio's wheel needs libexpat. Debian withdraws superseded versions, so a pin would soon fail.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --no-create-home --home-dir /tmp agflux
# numba uses compiled code only on the kind of processor that it was compiled for.
ENV PATH=/opt/agflux/bin:$PATH \
    NUMBA_CPU_NAME=generic

FROM base AS build
WORKDIR /src
COPY constraints.txt pyproject.toml README.md LICENSE ./
COPY catalogs catalogs
COPY pipeline pipeline
RUN python -m venv /opt/agflux \
    && /opt/agflux/bin/pip install --no-cache-dir --constraint constraints.txt .
COPY deploy/compile_kernels.py ./
RUN NUMBA_CACHE_DIR=/opt/agflux/share/agflux/numba /opt/agflux/bin/python compile_kernels.py \
    && chmod -R a+rX /opt/agflux/share/agflux

FROM base
COPY --from=build /opt/agflux /opt/agflux
# Only /tmp is written to, so the root file system may be read-only.
ENV HOME=/tmp \
    AGFLUX_CACHE=/tmp/agflux \
    NUMBA_CACHE_DIR=/tmp/numba \
    PYTHONUNBUFFERED=1
USER 10001:10001
WORKDIR /tmp
# A missing system library should fail the build, not next year's run.
RUN ["python", "-c", "import h5py, numba, pyarrow, pyogrio, pyproj, rasterio, shapely"]
CMD ["agflux", "--help"]
