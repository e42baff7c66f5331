package interop.market;

import interop.market.model.ApiError;
import interop.market.model.Violation;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.validation.ConstraintViolationException;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.Comparator;
import java.util.stream.Stream;
import org.springframework.context.MessageSource;
import org.springframework.data.core.PropertyReferenceException;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.http.converter.HttpMessageNotReadableException;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.core.AuthenticationException;
import org.springframework.security.oauth2.core.OAuth2AuthenticationException;
import org.springframework.web.HttpMediaTypeNotSupportedException;
import org.springframework.web.HttpRequestMethodNotSupportedException;
import org.springframework.web.bind.MethodArgumentNotValidException;
import org.springframework.web.bind.MissingServletRequestParameterException;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.RestControllerAdvice;
import org.springframework.web.method.annotation.MethodArgumentTypeMismatchException;
import org.springframework.web.servlet.LocaleResolver;
import org.springframework.web.servlet.NoHandlerFoundException;

/** Gives every refusal the contract's error body. */
@RestControllerAdvice
public class ErrorAdvice {
    private final MessageSource messages;
    private final LocaleResolver locales;

    ErrorAdvice(MessageSource messages, LocaleResolver locales) {
        this.messages = messages;
        this.locales = locales;
    }

    @ExceptionHandler
    ResponseEntity<ApiError> refused(Refusal refusal, HttpServletRequest request) {
        return answer(request, refusal.status, refusal.code, refusal.getMessage(), refusal.arguments);
    }

    @ExceptionHandler
    ResponseEntity<ApiError> invalidBody(MethodArgumentNotValidException error, HttpServletRequest request) {
        return invalid(request, error.getFieldErrors().stream()
                .map(field -> new Violation(field.getField(), field.getDefaultMessage())));
    }

    @ExceptionHandler
    ResponseEntity<ApiError> invalidParameter(ConstraintViolationException error, HttpServletRequest request) {
        return invalid(request, error.getConstraintViolations().stream().map(violation -> {
            String name = violation.getPropertyPath().toString().replaceFirst(".*\\.", "");
            return new Violation(name, violation.getMessage());
        }));
    }

    @ExceptionHandler
    ResponseEntity<ApiError> missing(MissingServletRequestParameterException error, HttpServletRequest request) {
        return invalid(request, Stream.of(new Violation(error.getParameterName(), "must not be null")));
    }

    @ExceptionHandler({
        HttpMessageNotReadableException.class,
        MethodArgumentTypeMismatchException.class,
        PropertyReferenceException.class
    })
    ResponseEntity<ApiError> malformed(HttpServletRequest request) {
        return answer(request, HttpStatus.BAD_REQUEST, "MALFORMED", "error.malformed");
    }

    @ExceptionHandler
    ResponseEntity<ApiError> unknownCaller(AuthenticationException error, HttpServletRequest request) {
        return error instanceof OAuth2AuthenticationException
                ? answer(request, HttpStatus.UNAUTHORIZED, "BAD_TOKEN", "error.token.invalid")
                : answer(request, HttpStatus.UNAUTHORIZED, "NO_TOKEN", "error.token.missing");
    }

    @ExceptionHandler(AccessDeniedException.class)
    ResponseEntity<ApiError> forbidden(HttpServletRequest request) {
        return answer(request, HttpStatus.FORBIDDEN, "FORBIDDEN", "error.forbidden");
    }

    @ExceptionHandler(NoHandlerFoundException.class)
    ResponseEntity<ApiError> noRoute(HttpServletRequest request) {
        return answer(request, HttpStatus.NOT_FOUND, "NOT_FOUND", "error.route");
    }

    @ExceptionHandler(HttpRequestMethodNotSupportedException.class)
    ResponseEntity<ApiError> wrongMethod(HttpServletRequest request) {
        return answer(request, HttpStatus.METHOD_NOT_ALLOWED, "METHOD_NOT_ALLOWED", "error.method");
    }

    @ExceptionHandler(HttpMediaTypeNotSupportedException.class)
    ResponseEntity<ApiError> wrongMediaType(HttpServletRequest request) {
        return answer(request, HttpStatus.UNSUPPORTED_MEDIA_TYPE, "UNSUPPORTED_MEDIA_TYPE", "error.media");
    }

    private ResponseEntity<ApiError> invalid(HttpServletRequest request, Stream<Violation> violations) {
        ResponseEntity<ApiError> answer =
                answer(request, HttpStatus.UNPROCESSABLE_CONTENT, "INVALID", "error.validation");
        answer.getBody().setErrors(violations.sorted(Comparator.comparing(Violation::getField)).toList());
        return answer;
    }

    private ResponseEntity<ApiError> answer(
            HttpServletRequest request, HttpStatus status, String code, String key, Object... arguments) {
        return ResponseEntity.status(status).body(new ApiError()
                .timestamp(OffsetDateTime.now(ZoneOffset.UTC))
                .status(status.value())
                .code(code)
                .message(messages.getMessage(key, arguments, locales.resolveLocale(request)))
                .path(request.getRequestURI()));
    }
}
