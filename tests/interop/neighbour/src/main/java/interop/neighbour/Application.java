package interop.neighbour;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cloud.openfeign.EnableFeignClients;

/** A Spring service beside ours. The profile {@code kafka} turns on its listeners. */
@SpringBootApplication
@EnableFeignClients
public class Application {
    public static void main(String[] arguments) {
        SpringApplication.run(Application.class, arguments);
    }
}
