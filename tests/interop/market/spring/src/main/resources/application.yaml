server:
  address: 127.0.0.1
spring:
  jpa:
    open-in-view: false
    hibernate:
      ddl-auto: validate
  messages:
    fallback-to-system-locale: false
  web:
    locale: en
    resources:
      add-mappings: false
