# A service that access.yaml's handlers call. The two share only the bearer scheme.
openapi: 3.1.0
info: { title: Partner, version: "1" }
paths:
  /either:
    get: { operationId: either, security: [{ user: [] }, { service: [] }], responses: &done { "204": { description: Done. } } }
  /both:
    get: { operationId: both, security: [{ user: [], service: [] }], responses: *done }
components:
  securitySchemes:
    user: { type: http, scheme: bearer }
    service: { type: apiKey, in: header, name: X-Service-Key }
