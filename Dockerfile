FROM python:3.11.11-slim-bookworm

# KubeRay's health probes call wget.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends wget \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 quaylab \
    && install --directory --owner quaylab /work

COPY . /opt/quaylab
RUN pip install --no-cache-dir --constraint /opt/quaylab/constraints.txt '/opt/quaylab[postgres]'

USER 1000
WORKDIR /work
ENV HOME=/home/quaylab \
    NUMBA_CACHE_DIR=/home/quaylab/numba \
    RAY_USAGE_STATS_ENABLED=0 \
    MLFLOW_DISABLE_TELEMETRY=true \
    MLFLOW_MODEL_CATALOG_URI="" \
    MLFLOW_SERVER_ENABLE_JOB_EXECUTION=false

# Without this file, a Ray head asks cloud metadata addresses where it is running.
RUN echo '{}' > "$HOME/ray_bootstrap_config.yaml"

# numba's cache is for one kind of processor. On another kind, each node compiles once for itself.
RUN quaylab warm

CMD ["quaylab", "--help"]
