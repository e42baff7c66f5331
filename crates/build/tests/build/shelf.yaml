openapi: 3.1.0
info: { title: Shelf, version: "1" }
paths:
  /books/{id}:
    put:
      tags: [Book]
      operationId: putBook
      description: Stores a book. Requires ROLE_ADMIN or (shelf:book:write and policy owner).
      parameters:
        - { name: id, in: path, required: true, schema: { type: string, format: uuid } }
        - { name: dryRun, in: query, description: Changes nothing., schema: { type: boolean, default: false } }
      requestBody:
        required: true
        content: &book { application/json: { schema: { $ref: "#/components/schemas/Book" } } }
      responses:
        "201": { description: Added., content: *book }
        "204": { description: Replaced. }
components:
  schemas:
    Book:
      type: object
      description: A book.
      required: [title]
      properties:
        title: { type: string, description: As on its cover., minLength: 1, pattern: '^\S' }
        pageCount: { type: [integer, "null"], format: int32, minimum: 1 }
        binding: { type: string, enum: [hard, soft], default: soft }
        sequel: { $ref: "#/components/schemas/Book" }
