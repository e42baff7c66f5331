<?xml version="1.0" encoding="UTF-8"?>
<!-- Spring Authorization Server. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>sestina</groupId>
    <artifactId>interop</artifactId>
    <version>0</version>
  </parent>
  <artifactId>issuer</artifactId>

  <dependencies>
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-security-oauth2-authorization-server</artifactId>
    </dependency>
  </dependencies>
</project>
