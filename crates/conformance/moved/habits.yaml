# What the clients of a Spring service are used to sending and getting.
openapi: 3.0.3
info: {title: Habits, version: '1'}
x-lenient: true
x-date-format: yyyy-MM-dd HH:mm:ss
paths:
  /search:
    get:
      operationId: search
      parameters:
        - {name: q, in: query, schema: {type: string}}
        - {name: flag, in: query, schema: {type: boolean}}
        - {name: count, in: query, schema: {type: integer, maximum: 9, default: 5}}
        - {name: ids, in: query, schema: {type: array, items: {type: integer}}}
        - {name: tags, in: query, schema: {type: array, items: {type: string}}}
        - {name: kind, in: query, schema: {$ref: '#/components/schemas/Kind'}}
        - {name: day, in: query, schema: {$ref: '#/components/schemas/Day'}}
      responses:
        '200':
          description: What the handler got.
          headers:
            X-Next-Day: {schema: {$ref: '#/components/schemas/Day'}}
          content: {text/plain: {schema: {type: string}}}
  /orders:
    post:
      operationId: echo
      requestBody: &order
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/Order'}}}
      responses: &same
        '200':
          description: The same order.
          content: {application/json: {schema: {$ref: '#/components/schemas/Order'}}}
    put:
      operationId: echoStrictly
      x-lenient: false
      x-write-nulls: true
      requestBody: *order
      responses: *same
    patch:
      operationId: change
      requestBody:
        required: true
        content:
          application/merge-patch+json:
            schema:
              type: object
              properties: {note: {type: string}, insured: {type: boolean, default: false}}
      responses:
        '204': {description: Done}
components:
  schemas:
    Day: {type: string, x-date-format: dd/MM/yyyy}
    Kind: {type: string, enum: [PERSON, BUSINESS]}
    Order:
      type: object
      required: [count]
      properties:
        count: {type: integer, minimum: 1}
        price: {type: number}
        gift: {type: boolean}
        note: {type: string}
        pin: {type: string, writeOnly: true}
        kind: {$ref: '#/components/schemas/Kind'}
        taxId: {type: string, nullable: true, x-required-when: {kind: BUSINESS}}
        placed: {type: string, format: date-time}
        days: {type: array, items: {$ref: '#/components/schemas/Day'}}
        payment:
          oneOf: [{$ref: '#/components/schemas/Card'}, {$ref: '#/components/schemas/Cash'}]
    Card:
      type: object
      required: [last4]
      properties: {last4: {type: integer}, holder: {type: string}}
    Cash:
      type: object
      required: [exact]
      properties: {exact: {type: boolean}}
    Opening:
      type: object
      properties:
        at: {type: string, x-date-format: 'h:mm a', default: '9:30 AM'}
        month: {type: string, x-date-format: MM/yyyy}
