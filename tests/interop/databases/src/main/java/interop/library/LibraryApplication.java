package interop.library;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;

/**
 * An ordinary Spring Boot service, whose database a Sestina service can take over or share.
 *
 * <p>Its contract and its migrations are in the {@code library} folder beside this module. The
 * command line gives it {@code --server.port}, {@code --spring.datasource.url}, {@code .username} and
 * {@code .password}, and {@code --spring.flyway.locations=filesystem:<folder>}.
 */
@SpringBootApplication
public class LibraryApplication {
    public static void main(String[] arguments) {
        // The programs of this module share one class path, so none may use `application.properties`.
        System.setProperty("spring.config.name", "library");
        SpringApplication.run(LibraryApplication.class, arguments);
    }
}
