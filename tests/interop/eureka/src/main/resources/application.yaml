server.address: 127.0.0.1
spring.cloud.inetutils.preferred-networks: 127.0.0.1
eureka:
  instance.hostname: 127.0.0.1
  client:
    register-with-eureka: false
    fetch-registry: false
    service-url.defaultZone: http://127.0.0.1:${server.port}/eureka/
  server:
    # So that a check sees a change at once, and not after 30 seconds.
    use-read-only-response-cache: false
    wait-time-in-ms-when-sync-empty: 0
