# A Ray cluster with an MLflow server on PostgreSQL, on one machine. docs/cluster.md has the commands.
name: quaylab

x-ray: &ray
  build: .
  image: quaylab:0.1.0
  init: true
  shm_size: 1gb
  environment:
    RAY_AUTH_TOKEN: ${RAY_AUTH_TOKEN:?set it to a secret, such as from openssl rand -hex 32}

services:
  head:
    <<: *ray
    command: [ray, start, --block, --head, --port=6379, --num-cpus=0, --include-dashboard=false]
    volumes:
      - work:/work
    healthcheck:
      test: [CMD, ray, health-check, --address=head:6379]
      interval: 10s
      retries: 12

  worker:
    <<: *ray
    command: [ray, start, --block, --address=head:6379, "--num-cpus=${WORKER_CORES:-1}"]
    depends_on:
      head: {condition: service_healthy}
    deploy:
      replicas: ${WORKERS:-2}

  mlflow:
    build: .
    image: quaylab:0.1.0
    init: true
    command:
      - mlflow
      - server
      - --host=0.0.0.0
      - --port=5000
      - --workers=1
      - --allowed-hosts=mlflow:5000,localhost:5000,127.0.0.1:5000
      - --backend-store-uri=postgresql+psycopg2://mlflow@postgres/mlflow
      - --artifacts-destination=/work/artifacts
    environment:
      PGPASSWORD: &password ${POSTGRES_PASSWORD:?set it to a secret, such as from openssl rand -hex 32}
    volumes:
      - artifacts:/work
    ports:
      - 127.0.0.1:5000:5000
    depends_on:
      postgres: {condition: service_healthy}

  postgres:
    image: postgres:15.10-bookworm
    environment:
      POSTGRES_USER: mlflow
      POSTGRES_DB: mlflow
      POSTGRES_PASSWORD: *password
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=mlflow]
      interval: 5s
      retries: 12

volumes:
  work:
  artifacts:
  database:
