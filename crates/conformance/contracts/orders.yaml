openapi: 3.1.0
info: {title: Orders, version: "1"}
security: [{token: []}]
paths:
  /orders:
    post:
      operationId: place
      parameters:
        - {name: Idempotency-Key, in: header, schema: {type: string, maxLength: 20}}
        - {name: note, in: query, schema: {type: string}}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [steps]
              properties:
                steps: {type: array, items: {type: string}}
                gift: {type: boolean}
      responses:
        201: {description: How many books there are, content: {application/json: {schema: {type: integer, format: int64}}}}
  /scans:
    post:
      operationId: scan
      parameters:
        - {name: idempotency-key, in: header, required: true, schema: {type: string}}
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              required: [file]
              properties:
                file: {type: string, format: binary}
                labels: {type: object}
      responses:
        200: {description: The file as a stream, content: {application/octet-stream: {}}}
  /pictures:
    put:
      operationId: store
      parameters:
        - {name: Idempotency-Key, in: header, schema: {type: string}}
      requestBody: {required: true, content: {image/png: {}}}
      responses:
        200: {description: Its size, content: {application/json: {schema: {type: integer, format: int64}}}}
components:
  securitySchemes:
    token: {type: http, scheme: bearer}
