# Each operation answers with its caller's subject.
openapi: 3.1.0
info: { title: Access, version: "1" }
paths:
  /either:
    post:
      tags: [Guarded]
      operationId: either
      description: Requires ROLE_ADMIN or docs:page:write.
      requestBody: { content: { application/json: { schema: { type: object, required: [a], properties: { a: { type: string } } } } } }
      responses: &subject { "200": { description: The subject., content: { text/plain: { schema: { type: string } } } } }
  /both:
    get: { tags: [Guarded], operationId: both, description: Requires ROLE_EDITOR and docs:page:write., responses: *subject }
  /pages/{id}:
    get:
      tags: [Guarded]
      operationId: owned
      description: Requires ROLE_ADMIN or (ROLE_EDITOR and policy page_owner).
      parameters: [{ name: id, in: path, required: true, schema: { type: integer } }]
      responses: *subject
  /key-and-token:
    get: { tags: [Guarded], operationId: keyAndToken, security: [{ header: [], oauth: [read] }], responses: *subject }
  /any-scheme:
    get:
      tags: [Guarded]
      operationId: anyScheme
      security: [{ basic: [] }, { query: [] }, { cookie: [] }, { certificate: [] }]
      responses: *subject
  /optional:
    get: { tags: [Guarded], operationId: optional, security: [{ oauth: [] }, {}], responses: *subject }
  /fails/{how}:
    post:
      tags: [Open]
      operationId: fail
      deprecated: true
      x-deprecated-at: 2026-01-01
      x-sunset: 2099-06-30
      parameters: [{ name: how, in: path, required: true, schema: { type: string } }]
      responses: *subject
components:
  securitySchemes:
    oauth: { type: oauth2, flows: { clientCredentials: { tokenUrl: /token, scopes: { read: Read. } } } }
    basic: { type: http, scheme: basic }
    header: { type: apiKey, in: header, name: X-Key }
    query: { type: apiKey, in: query, name: key }
    cookie: { type: apiKey, in: cookie, name: session }
    certificate: { type: mutualTLS }
