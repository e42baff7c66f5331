<?xml version="1.0" encoding="UTF-8"?>
<!-- The registry. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>sestina</groupId>
    <artifactId>interop</artifactId>
    <version>0</version>
  </parent>
  <artifactId>eureka</artifactId>

  <dependencies>
    <dependency>
      <groupId>org.springframework.cloud</groupId>
      <artifactId>spring-cloud-starter-netflix-eureka-server</artifactId>
    </dependency>
  </dependencies>
</project>
