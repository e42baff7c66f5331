# A server and nothing else. By default it would also have a client, and a span and metrics for each request.
generator:
  features:
    disable_all: true
    enable:
      - paths/server
