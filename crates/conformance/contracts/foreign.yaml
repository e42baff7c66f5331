# Someone else's API, whose server is not ours.
openapi: 3.1.0
info: { title: Foreign, version: "1" }
servers: [{ url: /v1 }]
paths:
  /doors:
    get:
      operationId: door
      parameters:
        - { name: near, in: query, allowReserved: true, schema: { type: string } }
        - { name: towns, in: query, allowReserved: true, explode: false, schema: { type: array, items: { type: string } } }
      responses:
        "200": { description: It., content: { application/json: { schema: { $ref: "#/components/schemas/Door" } } } }
        default: { description: An error., content: { application/problem+json: { schema: { type: object } } } }
    delete:
      operationId: forget
      security: [{ basic: [] }]
      responses: &done { "204": { description: Done. } }
    post:
      operationId: knock
      security: [{ cookie: [] }]
      responses: *done
    put:
      operationId: label
      requestBody: { required: true, content: { application/octet-stream: {} } }
      responses: { "201": { description: Its text., content: { text/plain: { schema: { type: string } } } } }
  /places:
    get:
      operationId: place
      responses:
        "200": { description: It., content: { application/json: { schema: { $ref: "#/components/schemas/Place" } } } }
    post:
      operationId: declare
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema: { type: object, required: [form], properties: { form: { type: string } } }
            encoding: { form: { contentType: application/xml } }
      responses: *done
  /arrivals:
    get:
      operationId: arrivals
      responses:
        "200": { description: Each., content: { text/event-stream: { schema: { $ref: "#/components/schemas/Door" } } } }
components:
  securitySchemes:
    basic: { type: http, scheme: basic }
    cookie: { type: apiKey, in: cookie, name: session }
  schemas:
    Door: { type: object, additionalProperties: false, required: [street], properties: { street: { type: string } } }
    Locker: { type: object, additionalProperties: false, required: [number], properties: { number: { type: integer } } }
    Place: { oneOf: [{ $ref: "#/components/schemas/Door" }, { $ref: "#/components/schemas/Locker" }] }
