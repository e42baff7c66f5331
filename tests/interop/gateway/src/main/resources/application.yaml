server.address: 127.0.0.1
spring:
  application.name: gateway-service
  cloud:
    loadbalancer.cache.ttl: 1s
    gateway.server.webflux:
      trusted-proxies: 127\.0\.0\.1
      routes:
        - id: docs
          uri: lb://member-service
          predicates: ["Path=/member/v3/api-docs/**"]
          filters: [StripPrefix=1]
        - id: member
          uri: lb://member-service
          predicates: ["Path=/member/**"]
        - id: auth
          uri: lb://auth-service
          predicates: ["Path=/auth/**"]
        - id: catalog
          uri: lb://catalog-service
          predicates: ["Path=/catalog/**"]
eureka:
  instance:
    hostname: 127.0.0.1
    ip-address: 127.0.0.1
    lease-renewal-interval-in-seconds: 1
  client:
    service-url.defaultZone: ${EUREKA_URL}
    registry-fetch-interval-seconds: 1
    initial-instance-info-replication-interval-seconds: 1
    register-with-eureka: false
