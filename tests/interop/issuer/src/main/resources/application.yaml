server:
  address: 127.0.0.1
  ssl:
    certificate: file:${CERTIFICATE}
    certificate-private-key: file:${PRIVATE_KEY}
spring.security:
  user: { name: dewi, password: "${SECRET}" }
  oauth2.authorizationserver:
    issuer: https://127.0.0.1:${server.port}
    client:
      web:
        registration: &registration
          client-id: web
          client-secret: "{noop}${SECRET}-web"
          client-authentication-methods: [client_secret_basic]
          authorization-grant-types: [authorization_code, client_credentials, refresh_token]
          redirect-uris: ["http://127.0.0.1/callback"]
          scopes: [openid, notes.read]
      opaque:
        registration: { <<: *registration, client-id: opaque, client-secret: "{noop}${SECRET}-opaque" }
        token.access-token-format: reference
      brief:
        registration: { <<: *registration, client-id: brief, client-secret: "{noop}${SECRET}-brief" }
        token.access-token-time-to-live: 6s
