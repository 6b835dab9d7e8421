# One image for the coordinator, the agents and the command line.
# The base is any Debian-based image with Python 3.11 or later and its venv module.
ARG BASE_IMAGE=python:3.11-slim

FROM ${BASE_IMAGE} AS build
# The official image brings Python's headers; Debian's own Python has them in a package.
RUN include=$(python3 -c 'import sysconfig; print(sysconfig.get_path("include"))') \
    && headers=$(test -e "$include/Python.h" || echo libpython3-dev) \
    && apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends g++ $headers \
    && rm -rf /var/lib/apt/lists/*
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
RUN python3 -m venv /opt/build && python3 -m venv --without-pip /opt/mabfws

# Dependencies come before the source, so that a change of code does not fetch them again.
WORKDIR /source
COPY pyproject.toml ./
RUN python3 -c 'import pathlib, tomllib; p = tomllib.loads(pathlib.Path("pyproject.toml").read_text()); \
        print(*p["build-system"]["requires"], sep="\n", file=open("/opt/build.txt", "w")); \
        print(*p["project"]["dependencies"], sep="\n", file=open("/opt/run.txt", "w"))' \
    && /opt/build/bin/pip install --no-compile -r /opt/build.txt \
    && /opt/build/bin/pip --python /opt/mabfws/bin/python install -r /opt/run.txt

COPY . .
RUN /opt/build/bin/pip wheel --no-deps --no-build-isolation --wheel-dir /opt/wheel . \
    && /opt/build/bin/pip --python /opt/mabfws/bin/python install --no-deps /opt/wheel/*.whl \
    && cp -r examples /opt/mabfws/ \
    && chmod -R a+rX /opt/mabfws \
    && find /opt/mabfws -path '*/mabfws/_*/*.so' -exec strip {} +

FROM ${BASE_IMAGE}
# A new volume takes the owner of the folder that it is mounted on. The user is `nobody`, as in Prometheus's image,
# which must read a key that this image makes.
RUN install -d -o 65534 -g 65534 /state /keys /keys/authority /keys/coordinator /keys/pool /keys/client /keys/monitor
# The official image ships its standard library uncompiled, and a read-only container would compile it at every start.
RUN python3 -m compileall -q -x '/(test|tests|idlelib|lib2to3|tkinter|turtledemo|site-packages)/' \
    "$(python3 -c 'import sysconfig; print(sysconfig.get_path("stdlib"))')"
COPY --from=build /opt/mabfws /opt/mabfws
ENV PATH=/opt/mabfws/bin:$PATH PYTHONUNBUFFERED=1
WORKDIR /opt/mabfws
USER 65534:65534
CMD ["mabfws", "--help"]
