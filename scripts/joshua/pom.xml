<?xml version="1.0" encoding="UTF-8"?>
<!-- Names the decoder that the script joshua runs. Nothing is built from this file. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>rulefold</groupId>
  <artifactId>check-joshua</artifactId>
  <version>0</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.apache.joshua</groupId>
      <artifactId>joshua-incubating</artifactId>
      <version>6.1</version>
    </dependency>
    <!-- The decoder needs this, but gets it only through an optional dependency. -->
    <dependency>
      <groupId>colt</groupId>
      <artifactId>colt</artifactId>
      <version>1.2.0</version>
    </dependency>
  </dependencies>
</project>
