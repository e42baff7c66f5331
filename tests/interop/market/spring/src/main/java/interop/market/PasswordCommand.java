package interop.market;

import org.springframework.security.crypto.bcrypt.BCryptPasswordEncoder;
import org.springframework.security.crypto.factory.PasswordEncoderFactories;
import org.springframework.security.crypto.password.PasswordEncoder;

/** Spring Security's own hashes: `plain|delegating PASSWORD` prints one, and with a hash after it, whether that matches. */
public final class PasswordCommand {
    private PasswordCommand() {}

    public static void main(String[] arguments) {
        PasswordEncoder encoder = arguments[0].equals("plain")
                ? new BCryptPasswordEncoder()
                : PasswordEncoderFactories.createDelegatingPasswordEncoder();
        System.out.println(arguments.length > 2 ? encoder.matches(arguments[1], arguments[2]) : encoder.encode(arguments[1]));
    }
}
