server:
  address: 127.0.0.1
spring:
  web:
    resources:
      add-mappings: false
