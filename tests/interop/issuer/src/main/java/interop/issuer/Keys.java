package interop.issuer;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKSelector;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import com.nimbusds.jose.jwk.source.JWKSource;
import com.nimbusds.jose.proc.SecurityContext;
import java.util.List;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

/** The newest key, and the one before it. */
@RestController
class Keys implements JWKSource<SecurityContext> {
    private volatile List<JWK> keys;

    Keys() throws JOSEException {
        keys = List.of(newKey());
    }

    @PostMapping("/rotate")
    void rotate() throws JOSEException {
        keys = List.of(newKey(), keys.get(0));
    }

    @Override
    public List<JWK> get(JWKSelector selector, SecurityContext context) {
        return selector.select(new JWKSet(keys));
    }

    private static JWK newKey() throws JOSEException {
        return new RSAKeyGenerator(2048).keyIDFromThumbprint(true).generate();
    }
}
