openapi: 3.1.0
info: { title: Bodies, version: "1" }
paths:
  /things:
    post:
      operationId: addThing
      requestBody:
        content:
          application/json: &thing { schema: { $ref: "#/components/schemas/Thing" } }
          application/x-www-form-urlencoded: *thing
          text/plain: { schema: { type: string, maxLength: 5 } }
          image/*: {}
      responses: { "200": { $ref: "#/components/responses/Seen" } }
  /uploads:
    post:
      operationId: upload
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              required: [file, thing]
              properties:
                file: { type: string, contentMediaType: application/octet-stream }
                icons: { type: array, items: { type: string, format: binary, maxLength: 4 } }
                thing: { $ref: "#/components/schemas/Thing" }
                copies: { type: integer }
            encoding:
              icons: { contentType: "image/*, text/plain" }
      responses: { "200": { $ref: "#/components/responses/Seen" } }
  /reports/{name}:
    get:
      operationId: getReport
      parameters: [{ name: name, in: path, required: true, schema: { type: string } }]
      responses:
        "200":
          description: The report.
          headers:
            ETag: { required: true, schema: { type: string } }
            X-Pages: { schema: { type: array, items: { type: integer, minimum: 1 } } }
          content:
            application/json: *thing
            text/csv: {}
            application/pdf: {}
        "304": { description: Unchanged. }
        2XX: { description: Some other success. }
        "409":
          description: The contract's own error.
          content:
            application/problem+json:
              schema: { type: object, required: [title], properties: { title: { type: string }, trace: { writeOnly: true } } }
  /events:
    get:
      operationId: watch
      responses: { "200": { description: Changes., content: { text/event-stream: *thing } } }
webhooks:
  thingSold:
    post:
      requestBody: { content: { application/json: { schema: { type: object, required: [price], properties: { price: { type: number } } } } } }
components:
  responses:
    Seen: { description: What was decoded., content: { text/plain: { schema: { type: string } } } }
  schemas:
    Thing:
      type: object
      required: [label]
      properties:
        label: { type: string, minLength: 1 }
        sizes: { type: array, items: { type: integer } }
