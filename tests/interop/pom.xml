<?xml version="1.0" encoding="UTF-8"?>
<!--
  The Java programs that Sestina must work beside, so that checks run the real thing. Spring configures itself by
  what is on its class path, so each kind of server is a module.

  Build once with `mvn -q -B package`. Then run a class with
  `java -cp 'databases/target/classes:databases/target/lib/*' interop.FlywayCommand`.
-->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.springframework.boot</groupId>
    <artifactId>spring-boot-starter-parent</artifactId>
    <version>4.2.0</version>
    <relativePath/>
  </parent>

  <groupId>sestina</groupId>
  <artifactId>interop</artifactId>
  <version>0</version>
  <packaging>pom</packaging>

  <modules>
    <module>databases</module>
    <module>eureka</module>
    <module>gateway</module>
    <module>issuer</module>
    <module>kafka</module>
    <module>market/spring</module>
    <module>neighbour</module>
    <module>store</module>
  </modules>

  <properties>
    <java.version>17</java.version>
    <flyway.version>13.13.0</flyway.version>
    <kafka.version>4.4.0</kafka.version>
    <!-- Liquibase 5 is not under an open-source licence. -->
    <liquibase.version>4.33.0</liquibase.version>
  </properties>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>org.springframework.cloud</groupId>
        <artifactId>spring-cloud-dependencies</artifactId>
        <version>2026.0.0</version>
        <type>pom</type>
        <scope>import</scope>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <configuration>
          <compilerArgs>
            <arg>-Xlint:all</arg>
            <arg>-Werror</arg>
          </compilerArgs>
        </configuration>
      </plugin>
      <!-- A module may have several main classes, so it gets a folder of libraries and no executable jar. -->
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <executions>
          <execution>
            <phase>package</phase>
            <goals>
              <goal>copy-dependencies</goal>
            </goals>
            <configuration>
              <includeScope>runtime</includeScope>
              <outputDirectory>${project.build.directory}/lib</outputDirectory>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
