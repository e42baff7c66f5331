openapi: 3.1.0
info: {title: Desk, version: "1"}
security: [{session: []}]
paths:
  /books:
    post:
      tags: [Book]
      operationId: addBook
      parameters: [&how {name: how, in: query, schema: {type: string, default: plainly}}]
      responses:
        "201":
          description: Added.
          content: {application/json: {schema: {type: object, required: [id], properties: {id: {type: string}}}}}
    get:
      tags: [Book]
      operationId: listBooks
      responses: &done {"204": {description: Done.}}
    delete: {tags: [Book], operationId: tidy, x-audit: false, responses: *done}
  /books/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string, format: uuid}}]
    get: {tags: [Book], operationId: readBook, x-audit: true, responses: *done}
    delete: {tags: [Book], operationId: removeBook, description: Requires ROLE_CLERK., responses: *done}
    patch:
      tags: [Book]
      operationId: editBook
      parameters: [*how]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                heading: {type: string}
                stock: {type: integer, format: int32}
                price: {type: string, format: decimal}
                authorId: {type: [integer, "null"]}
                pin: {type: string, writeOnly: true}
      responses: *done
  /knock:
    post: {tags: [Book], operationId: knock, security: [], responses: *done}
    put: {tags: [Book], operationId: ring, security: [], x-audit: {action: RING, entity: Bell}, responses: *done}
components:
  schemas:
    Volume:
      type: object
      properties:
        hidden: {type: boolean, writeOnly: true}
  securitySchemes:
    session: {type: apiKey, in: header, name: Access-Token}
