<?xml version="1.0" encoding="UTF-8"?>
<!-- The HTTP benchmark's contract in Spring Boot: generated interfaces and Bean Validation, for scripts/bench.py. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>sestina</groupId>
    <artifactId>interop</artifactId>
    <version>0</version>
  </parent>
  <artifactId>store</artifactId>

  <dependencies>
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-webmvc</artifactId>
    </dependency>
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-validation</artifactId>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>org.openapitools</groupId>
        <artifactId>openapi-generator-maven-plugin</artifactId>
        <version>7.27.0</version>
        <executions>
          <execution>
            <goals>
              <goal>generate</goal>
            </goals>
            <configuration>
              <inputSpec>${project.basedir}/../../../benches/http/store.yaml</inputSpec>
              <generatorName>spring</generatorName>
              <apiPackage>interop.store.api</apiPackage>
              <modelPackage>interop.store.model</modelPackage>
              <generateSupportingFiles>false</generateSupportingFiles>
              <configOptions>
                <interfaceOnly>true</interfaceOnly>
                <skipDefaultInterface>true</skipDefaultInterface>
                <useTags>true</useTags>
                <useSpringBoot4>true</useSpringBoot4>
                <useJackson3>true</useJackson3>
                <useJspecify>true</useJspecify>
                <!-- Spring MVC validates the arguments itself. `@Validated` would add a proxy that does it again. -->
                <useSpringBuiltInValidation>true</useSpringBuiltInValidation>
                <openApiNullable>false</openApiNullable>
                <documentationProvider>none</documentationProvider>
                <annotationLibrary>none</annotationLibrary>
              </configOptions>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
