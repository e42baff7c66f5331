package interop.market;

import org.springframework.http.HttpStatus;

/** A broken business rule, with the key of its message. */
final class Refusal extends RuntimeException {
    private static final long serialVersionUID = 1;

    final HttpStatus status;
    final String code;
    final transient Object[] arguments;

    Refusal(HttpStatus status, String code, String key, Object... arguments) {
        super(key);
        this.status = status;
        this.code = code;
        this.arguments = arguments;
    }
}
