openapi: 3.1.0
info: { title: Rules of HTTP, version: "1" }
x-refuse-unknown: true
x-cache-control: private, max-age=5
x-rate-limit: { requests: 2, seconds: 60, by: caller }
paths:
  /quota:
    post:
      operationId: spend
      x-access: authenticated
      responses: { "204": { description: Done } }
    get:
      operationId: peek
      x-rate-limit: { requests: 1, seconds: 10, by: address }
      responses: { "204": { description: Done } }
  /memo:
    get:
      operationId: getMemo
      x-rate-limit: false
      x-etag: true
      responses: &memo
        "200":
          description: The memo
          content:
            application/json:
              schema: { type: object, additionalProperties: { type: string } }
    put:
      operationId: putMemo
      x-rate-limit: false
      x-etag: true
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/Draft" } } }
      responses: *memo
    delete:
      operationId: deleteMemo
      x-rate-limit: false
      x-etag: true
      responses: { "204": { description: Done } }
  /authors/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer, format: int64 } }
    put:
      tags: [Author]
      operationId: renameAuthor
      x-rate-limit: false
      x-etag: true
      requestBody:
        required: true
        content: { application/json: { schema: { type: string } } }
      responses: { "204": { description: Done } }
  /authors/named/{name}:
    put:
      tags: [Author]
      operationId: saveAuthor
      x-rate-limit: false
      x-etag: true
      parameters:
        - { name: name, in: path, required: true, schema: { type: string } }
      responses: { "204": { description: Done } }
components:
  schemas:
    Draft:
      allOf:
        - type: object
          properties:
            id: { type: string, readOnly: true }
            title: { type: string }
        - type: object
          properties:
            lines:
              type: array
              items: { type: object, properties: { text: { type: string } } }
            anything: { type: object }
            open: { type: object, properties: { a: { type: string } }, additionalProperties: true }
            mark:
              oneOf:
                - { type: object, required: [star], properties: { star: { type: boolean } } }
                - { type: object, required: [flag], properties: { flag: { type: boolean }, colour: { type: string } } }
