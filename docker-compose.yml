# PostgreSQL and Redis for a Pensionbook that runs on this computer. See docs/settings.md.
services:
  postgres:
    image: postgres:15
    environment:
      POSTGRES_DB: pensionbook
      POSTGRES_USER: pensionbook
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password}
    ports: ["127.0.0.1:5432:5432"]
    volumes: ["postgres:/var/lib/postgresql/data"]
  redis:
    image: redis:7
    ports: ["127.0.0.1:6379:6379"]

volumes:
  postgres:
