# export RAY_AUTH_TOKEN=$(openssl rand -hex 32)
# docker compose -f deploy/compose.yaml up --build --wait
# docker compose -f deploy/compose.yaml exec head swarm run rastrigin --variables 30 --address auto
x-node: &node
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  init: true
  shm_size: 1gb
  environment:
    RAY_AUTH_MODE: token
    RAY_AUTH_TOKEN: ${RAY_AUTH_TOKEN:?set it to a long random string}

services:
  head:
    <<: *node
    command: ray start --block --head --port=6379 --num-cpus=1 --include-dashboard=false
    healthcheck:
      test: ray health-check --address=127.0.0.1:6379
      interval: 10s
      start_period: 60s
  worker:
    <<: *node
    command: ray start --block --address=head:6379 --num-cpus=1
    depends_on:
      head:
        condition: service_healthy
    deploy:
      replicas: 2
