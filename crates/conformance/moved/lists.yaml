# Each shape of page that `x-paged: true` knows, and one that needs a map.
openapi: 3.1.0
info: {title: Lists, version: '1'}
paths:
  /spring:
    get:
      operationId: spring
      x-paged: true
      parameters:
        - &page {name: page, in: query, schema: {type: integer}}
        - &size {name: size, in: query, schema: {type: integer}}
      responses:
        '200':
          description: Spring Data's page.
          content:
            application/json:
              schema:
                type: object
                properties:
                  content: &letters {type: array, items: {type: string}}
                  number: &number {type: integer}
                  size: *number
                  totalElements: *number
                  totalPages: *number
                  first: &flag {type: boolean}
                  last: *flag
  /nested:
    get:
      operationId: nested
      x-paged: {maxSize: 2}
      parameters: [*page, *size]
      responses:
        '200':
          description: Spring Data's `PagedModel`.
          content:
            application/json:
              schema:
                type: object
                properties:
                  content: *letters
                  page:
                    type: object
                    properties: {size: *number, number: *number, totalElements: *number, totalPages: *number}
  /springdoc:
    get:
      operationId: springdoc
      x-paged: {sortable: [letter]}
      parameters:
        - name: pageable
          in: query
          required: true
          schema:
            type: object
            properties:
              page: {type: integer, minimum: 0}
              size: {type: integer, minimum: 1}
              sort: {type: array, items: {type: string}}
      responses:
        '200':
          description: A `PageImpl`, as springdoc describes it.
          content:
            '*/*':
              schema:
                type: object
                properties:
                  content: *letters
                  pageable:
                    type: object
                    properties:
                      pageNumber: *number
                      pageSize: *number
                      sort: {type: object, properties: {empty: *flag, sorted: *flag, unsorted: *flag}}
                      offset: *number
                      paged: *flag
                      unpaged: *flag
                  totalElements: *number
                  numberOfElements: *number
                  sort:
                    type: array
                    items:
                      type: object
                      properties: {direction: {type: string}, property: {type: string}, ascending: *flag}
                  empty: *flag
  /rows:
    get:
      operationId: rows
      x-paged: true
      parameters:
        - {name: page, in: query, schema: {type: integer, minimum: 1, default: 1}}
        - {name: size, in: query, schema: {type: integer, maximum: 50, default: 3}}
        - {name: offset, in: query, schema: {type: integer}}
      responses:
        '200':
          description: Rows.
          content:
            application/json:
              schema:
                type: object
                properties: {pageRows: *letters, page: *number, size: *number, totalCount: *number, hasNext: *flag}
  /articles:
    get:
      operationId: articles
      x-paged: true
      parameters:
        - {name: limit, in: query, schema: {type: integer, minimum: 1, default: 20}}
        - {name: offset, in: query, schema: {type: integer, minimum: 0, default: 0}}
      responses:
        '200':
          description: Articles.
          content:
            application/json:
              schema:
                type: object
                required: [articles, articlesCount]
                properties: {articles: *letters, articlesCount: *number}
  /bare:
    get:
      operationId: bare
      x-paged: {maxSize: 2}
      parameters:
        - {name: q, in: query, schema: {type: string}}
        - {name: page, in: query, required: true, schema: {type: integer, minimum: 1}}
        - {name: per_page, in: query, schema: {type: integer}}
      responses:
        '200':
          description: A bare array.
          headers:
            X-Total-Count: {schema: *number}
            Link: {schema: {type: string}}
          content: {application/json: {schema: *letters}}
  /mapped:
    get:
      operationId: mapped
      x-paged:
        parameters: {size: rows, offset: start}
        fields: {items: response.docs, totalCount: response.numFound, offset: response.start}
        headers: {totalPages: X-Pages}
        omit: [facets]
      parameters:
        - {name: rows, in: query, schema: *number}
        - {name: start, in: query, schema: *number}
      responses:
        '200':
          description: Names of its own, in an envelope.
          x-envelope: {fields: {data: result}}
          content:
            application/json:
              schema:
                type: object
                properties:
                  ok: *flag
                  result:
                    type: object
                    properties:
                      response:
                        type: object
                        properties: {numFound: *number, start: *number, docs: *letters}
                      facets: {type: string}
