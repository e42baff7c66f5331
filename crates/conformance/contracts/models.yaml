# OpenAPI 3.0's own keywords, and Sestina's extensions.
openapi: 3.0.3
info: { title: Models, version: "1" }
paths:
  /accounts:
    post:
      operationId: account
      requestBody: { required: true, content: &account { application/json: { schema: { $ref: "#/components/schemas/Account" } } } }
      responses: { "200": { description: The account., content: *account } }
  /patches:
    post:
      operationId: patch
      requestBody: { required: true, content: &patch { application/json: { schema: { $ref: "#/components/schemas/Patch" } } } }
      responses: { "200": { description: The same., content: *patch } }
  /pets:
    post:
      operationId: pet
      requestBody: { required: true, content: &pet { application/json: { schema: { $ref: "#/components/schemas/Pet" } } } }
      responses: { "200": { description: The same., content: *pet } }
  /animals:
    post:
      operationId: animal
      requestBody: { required: true, content: &animal { application/json: { schema: { $ref: "#/components/schemas/Animal" } } } }
      responses: { "200": { description: The same., content: *animal } }
  /values:
    post:
      operationId: values
      requestBody: { required: true, content: &values { application/json: { schema: { $ref: "#/components/schemas/Values" } } } }
      responses: { "200": { description: The same., content: *values } }
  /orders:
    post:
      operationId: order
      parameters:
        - { name: coupon, in: query, schema: { type: string, x-validate: known_sku } }
      requestBody: { required: true, content: { application/json: { schema: { $ref: "#/components/schemas/Order" } } } }
      responses:
        "201":
          description: Order placed
          x-envelope: true
          content:
            application/json:
              schema:
                type: object
                required: [status, message, data]
                properties:
                  status: { type: integer }
                  message: { type: string }
                  data: { type: object, required: [lines], properties: { lines: { type: integer } } }
components:
  schemas:
    Account:
      required: [id, name, password]
      allOf:
        - $ref: "#/components/schemas/Stored"
        - type: object
          properties:
            name: { type: string, maxLength: 10 }
            password: { type: string, writeOnly: true, minLength: 3 }
            friends: { type: array, items: { $ref: "#/components/schemas/Account" } }
    Stored:
      type: object
      properties:
        id: { type: integer, readOnly: true }
    Patch:
      type: object
      properties:
        note: { type: string, nullable: true }
        owner: { nullable: true, allOf: [{ $ref: "#/components/schemas/Owner" }] }
        size: { type: integer, format: int32, default: 20, minimum: 0, exclusiveMinimum: true }
        sort: { type: string, enum: [asc, desc], default: desc }
        since: { type: string, format: date-time, default: "2030-02-03T04:05:06Z" }
        tags: { type: array, items: { type: string }, default: [new] }
    Owner:
      type: object
      required: [name]
      properties: { name: { type: string } }
    Pet:
      type: object
      required: [petType]
      properties: { petType: { type: string }, name: { type: string } }
      discriminator:
        propertyName: petType
        mapping: { cat: "#/components/schemas/Cat" }
    Cat:
      allOf:
        - $ref: "#/components/schemas/Pet"
        - { type: object, properties: { lives: { type: integer, maximum: 9 } } }
    Dog:
      allOf:
        - $ref: "#/components/schemas/Pet"
        - { type: object, properties: { good: { type: boolean } } }
    Animal:
      oneOf: [{ $ref: "#/components/schemas/Pet" }, { $ref: "#/components/schemas/Dog" }]
    Values:
      type: object
      properties:
        price: { type: string, format: decimal }
        rate: { type: number, format: decimal }
        blob: { type: string, format: byte }
        at: { type: string, format: date-time }
        count: { type: integer }
        ip: { type: string, format: ipv4, x-rust-type: crate::Address, x-rust-name: address }
        slow: { type: string, pattern: "^(?:(a+)+\\1)*$" }
    Order:
      type: object
      x-validate: has_lines
      required: [customer, lines]
      properties:
        customer: { type: string, x-not-blank: true }
        kind: { type: string, enum: [PRIVATE, BUSINESS] }
        taxNumber: { type: string, x-required-when: { kind: BUSINESS } }
        deliverAt: { type: string, format: date-time, x-date-format: "yyyy-MM-dd HH:mm:ss" }
        lines:
          type: array
          items:
            type: object
            required: [sku, qty]
            properties:
              sku: { type: string, maxLength: 5, x-validate: known_sku }
              qty: { type: integer, format: int32, minimum: 1 }
