server.address: 127.0.0.1
spring:
  application.name: neighbour
  cloud.loadbalancer.cache.ttl: 1s
  kafka:
    bootstrap-servers: ${KAFKA_BROKERS:127.0.0.1:1}
    consumer:
      group-id: neighbour
      auto-offset-reset: earliest
      value-deserializer: org.springframework.kafka.support.serializer.JacksonJsonDeserializer
      properties.spring.json.trusted.packages: interop.neighbour
eureka:
  instance:
    hostname: 127.0.0.1
    ip-address: 127.0.0.1
    lease-renewal-interval-in-seconds: 1
  client:
    service-url.defaultZone: ${EUREKA_URL}
    registry-fetch-interval-seconds: 1
    initial-instance-info-replication-interval-seconds: 1
