openapi: 3.0.3
info:
  title: Library
  version: 1.0.0
  description: The contract of a small Spring Boot service, which a Sestina service can serve from the same database.
tags:
  - name: Book
paths:
  /books:
    get:
      tags: [Book]
      operationId: listBooks
      responses:
        "200":
          description: Every book, in the order of ids.
          content:
            application/json:
              schema:
                type: array
                items:
                  $ref: "#/components/schemas/Book"
    post:
      tags: [Book]
      operationId: createBook
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/BookInput"
      responses:
        "201":
          description: The new book.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Book"
        "400":
          description: The body is not valid.
  /books/{id}:
    parameters:
      - name: id
        in: path
        required: true
        schema:
          type: integer
          format: int64
    get:
      tags: [Book]
      operationId: getBook
      responses:
        "200":
          description: The book.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Book"
        "404":
          description: No book has this id.
    put:
      tags: [Book]
      operationId: updateBook
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/BookInput"
      responses:
        "200":
          description: The book after the change.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Book"
        "400":
          description: The body is not valid.
        "404":
          description: No book has this id.
        "409":
          description: The book has changed since the client read it.
components:
  schemas:
    Book:
      type: object
      required: [id, title, available]
      properties:
        id:
          type: integer
          format: int64
        title:
          type: string
        available:
          type: boolean
        version:
          type: integer
          format: int64
          nullable: true
          description: Grows with each change. Null for a row that was inserted without one.
    BookInput:
      type: object
      required: [title, available]
      properties:
        title:
          type: string
          maxLength: 255
        available:
          type: boolean
        version:
          type: integer
          format: int64
          description: The version that the client read. If given, an update is refused unless the book still has it.
