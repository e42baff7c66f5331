openapi: 3.1.0
info: {title: Pages, version: "1"}
paths:
  /books:
    get:
      tags: [Shelf]
      operationId: listBooks
      x-paged: true
      security: [{}, {bearer: []}]
      x-privileges:
        see_sold_out: ROLE_CLERK or policy regular
      parameters:
        - {name: page, in: query, schema: {type: integer, minimum: 1, default: 1}}
        - {name: size, in: query, schema: {type: integer, minimum: 1, maximum: 50, default: 2}}
        - {name: offset, in: query, schema: {type: integer}}
        - {name: cursor, in: query, schema: {type: string}}
        - name: sort
          in: query
          x-sortable: [title, stock]
          schema: {type: array, items: {type: string}, default: [title]}
        - {name: q, in: query, schema: {type: string}}
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                required: [items, page, size, totalCount, hasNext]
                properties:
                  items: {type: array, items: {type: string}}
                  page: {type: integer, format: int32}
                  size: {type: integer}
                  totalCount: {type: integer}
                  hasNext: {type: boolean}
                  nextCursor: {type: string}
  /letters:
    get:
      tags: [Shelf]
      operationId: listLetters
      x-paged: true
      parameters:
        - {name: page, in: query, schema: {type: integer, minimum: 0}}
        - {name: size, in: query, schema: {type: integer, maximum: 3, default: 2}}
        - {name: cursor, in: query, schema: {type: string}}
      responses:
        "200":
          description: Found.
          x-envelope: true
          content:
            application/json:
              schema:
                type: object
                properties:
                  status: {type: integer}
                  data:
                    type: object
                    required: [items, nextCursor]
                    properties:
                      items: {type: array, items: {type: object, properties: {letter: {type: string}}}}
                      page: {type: integer}
                      nextCursor: {type: [string, "null"]}
components:
  securitySchemes:
    bearer: {type: http, scheme: bearer}
