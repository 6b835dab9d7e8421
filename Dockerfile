# One image for the coordinator, the agents and the command line.
# The base is any Debian-based image with Python 3.11 or later and its venv module.
ARG BASE_IMAGE=python:3.11-slim

# All that the compiled modules are made from, so that a change of other code does not compile them again.
FROM ${BASE_IMAGE} AS kernel
COPY src /src
RUN find /src ! -type d ! -name '*.pyx' ! -name '*.px[di]' ! -name __init__.py -delete \
    && find /src -name __init__.py -exec truncate --size=0 {} +

FROM ${BASE_IMAGE} AS build
# The official image brings Python's headers; Debian's own Python has them in a package.
RUN include=$(python3 -c 'import sysconfig; print(sysconfig.get_path("include"))') \
    && headers=$(test -e "$include/Python.h" || echo libpython3-dev) \
    && apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends g++ $headers \
    && rm -rf /var/lib/apt/lists/*
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1

# Dependencies come before the source, so that a change of code does not fetch them again.
WORKDIR /source
COPY pyproject.toml setup.py /opt/
RUN python3 -m venv /opt/build && python3 -m venv --without-pip /opt/mabfws \
    && python3 -c 'import pathlib, tomllib; p = tomllib.loads(pathlib.Path("/opt/pyproject.toml").read_text()); \
        print(*p["build-system"]["requires"], sep="\n", file=open("/opt/build.txt", "w")); \
        print(*p["project"]["dependencies"], *p["project"]["optional-dependencies"]["vda5050"], \
            sep="\n", file=open("/opt/run.txt", "w"))' \
    && /opt/build/bin/pip install --no-compile -r /opt/build.txt \
    && /opt/build/bin/pip --python /opt/mabfws/bin/python install -r /opt/run.txt

COPY --from=kernel /src src
RUN cp /opt/setup.py . && /opt/build/bin/python setup.py --quiet build_ext

COPY . .
# The sources' dates may be later than those of the layer above, though what they say is the same.
RUN touch src/mabfws/*/*.cpp && touch build/lib.*/mabfws/*/*.so \
    && /opt/build/bin/pip wheel --no-deps --no-build-isolation --wheel-dir /opt/wheel . \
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
