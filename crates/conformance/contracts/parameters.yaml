# Each operation answers with what it decoded.
openapi: 3.1.0
info: { title: Parameters, version: "1" }
paths:
  /simple/{one}/{list}/{each}/{point}/{spread}:
    get:
      operationId: simple
      parameters:
        - { name: one, in: path, required: true, style: simple, explode: false, schema: { type: string } }
        - { name: list, in: path, required: true, style: simple, explode: false, schema: { $ref: "#/components/schemas/Words" } }
        - { name: each, in: path, required: true, style: simple, explode: true, schema: { $ref: "#/components/schemas/Words" } }
        - { name: point, in: path, required: true, style: simple, explode: false, schema: { $ref: "#/components/schemas/Point" } }
        - { name: spread, in: path, required: true, style: simple, explode: true, schema: { $ref: "#/components/schemas/Point" } }
      responses: { "200": { $ref: "#/components/responses/Seen" } }
  /label/{one}/{list}/{each}/{point}/{spread}:
    get:
      operationId: label
      parameters:
        - { name: one, in: path, required: true, style: label, explode: false, schema: { type: string } }
        - { name: list, in: path, required: true, style: label, explode: false, schema: { $ref: "#/components/schemas/Words" } }
        - { name: each, in: path, required: true, style: label, explode: true, schema: { $ref: "#/components/schemas/Words" } }
        - { name: point, in: path, required: true, style: label, explode: false, schema: { $ref: "#/components/schemas/Point" } }
        - { name: spread, in: path, required: true, style: label, explode: true, schema: { $ref: "#/components/schemas/Point" } }
      responses: { "200": { $ref: "#/components/responses/Seen" } }
  /matrix/{one}/{list}/{each}/{point}/{spread}:
    get:
      operationId: matrix
      parameters:
        - { name: one, in: path, required: true, style: matrix, explode: false, schema: { type: string } }
        - { name: list, in: path, required: true, style: matrix, explode: false, schema: { $ref: "#/components/schemas/Words" } }
        - { name: each, in: path, required: true, style: matrix, explode: true, schema: { $ref: "#/components/schemas/Words" } }
        - { name: point, in: path, required: true, style: matrix, explode: false, schema: { $ref: "#/components/schemas/Point" } }
        - { name: spread, in: path, required: true, style: matrix, explode: true, schema: { $ref: "#/components/schemas/Point" } }
      responses: { "200": { $ref: "#/components/responses/Seen" } }
  /query:
    get:
      operationId: query
      parameters:
        - { name: text, in: query, schema: { type: string } }
        - { name: limit, in: query, allowEmptyValue: true, schema: { type: integer, maximum: 100, default: 20 } }
        - { name: on, in: query, schema: { type: boolean } }
        - { name: ids, in: query, explode: false, schema: { type: array, items: { type: integer } } }
        - { name: each, in: query, style: form, explode: true, schema: { $ref: "#/components/schemas/Words" } }
        - { name: commas, in: query, style: form, explode: false, schema: { $ref: "#/components/schemas/Words" } }
        - { name: spaces, in: query, style: spaceDelimited, explode: false, schema: { $ref: "#/components/schemas/Words" } }
        - { name: pipes, in: query, style: pipeDelimited, explode: false, schema: { $ref: "#/components/schemas/Words" } }
        - { name: point, in: query, style: form, explode: false, schema: { $ref: "#/components/schemas/Point" } }
        - { name: spread, in: query, style: form, explode: true, schema: { $ref: "#/components/schemas/Point" } }
        - name: filter
          in: query
          style: deepObject
          explode: true
          schema:
            type: object
            properties: { near: { $ref: "#/components/schemas/Point" }, tags: { $ref: "#/components/schemas/Words" } }
        - { name: json, in: query, content: { application/json: { schema: { $ref: "#/components/schemas/Point" } } } }
      responses: { "200": { $ref: "#/components/responses/Seen" } }
  /headers:
    get:
      operationId: headers
      parameters:
        - { name: X-Count, in: header, required: true, schema: { type: integer } }
        - { name: X-Words, in: header, style: simple, explode: false, schema: { $ref: "#/components/schemas/Words" } }
        - { name: X-Point, in: header, style: simple, explode: true, schema: { $ref: "#/components/schemas/Point" } }
        - { name: pageable, in: query, required: true, schema: { type: object, properties: { size: { type: integer } } } }
        - { name: theme, in: cookie, schema: { type: string } }
        - { name: seen, in: cookie, style: form, explode: false, schema: { $ref: "#/components/schemas/Words" } }
      responses: { "200": { $ref: "#/components/responses/Seen" } }
components:
  responses:
    Seen: { description: What was decoded., content: { text/plain: { schema: { type: string } } } }
  schemas:
    Words: { type: array, items: { type: string } }
    Point: { type: object, required: [x], properties: { x: { type: integer }, tag: { type: string } } }
