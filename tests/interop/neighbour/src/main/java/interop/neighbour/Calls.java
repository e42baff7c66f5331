package interop.neighbour;

import java.util.Map;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RestController;

/** Calls to and from the Sestina service. */
@RestController
class Calls {
    private final MemberClient member;
    private final String keys;

    Calls(MemberClient member, @Value("${JWKS:}") String keys) {
        this.member = member;
        this.keys = keys;
    }

    @GetMapping("/feign")
    Map<String, String> feign() {
        return member.instance();
    }

    @PostMapping("/echo")
    Map<String, String> echo(@RequestHeader(name = "Authorization", defaultValue = "") String authorization) {
        return Map.of("service", "neighbour", "authorization", authorization);
    }

    /** As a service does that issues its own tokens. */
    @GetMapping(path = "/.well-known/jwks.json", produces = "application/json")
    String keys() {
        return keys;
    }
}
