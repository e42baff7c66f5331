# Each operation answers with the body that it decoded. The property test draws bodies from these schemas.
openapi: 3.1.0
info: { title: Schemas, version: "1" }
paths:
  /Plain:
    post:
      operationId: plain
      requestBody: { required: true, content: &plain { application/json: { schema: { $ref: "#/components/schemas/Plain" } } } }
      responses: { "200": { description: The same., content: *plain } }
  /Formats:
    post:
      operationId: formats
      requestBody: { required: true, content: &formats { application/json: { schema: { $ref: "#/components/schemas/Formats" } } } }
      responses: { "200": { description: The same., content: *formats } }
  /Numbers:
    post:
      operationId: numbers
      requestBody: { required: true, content: &numbers { application/json: { schema: { $ref: "#/components/schemas/Numbers" } } } }
      responses: { "200": { description: The same., content: *numbers } }
  /Collections:
    post:
      operationId: collections
      requestBody: { required: true, content: &collections { application/json: { schema: { $ref: "#/components/schemas/Collections" } } } }
      responses: { "200": { description: The same., content: *collections } }
  /Closed:
    post:
      operationId: closed
      requestBody: { required: true, content: &closed { application/json: { schema: { $ref: "#/components/schemas/Closed" } } } }
      responses: { "200": { description: The same., content: *closed } }
  /Merged:
    post:
      operationId: merged
      requestBody: { required: true, content: &merged { application/json: { schema: { $ref: "#/components/schemas/Merged" } } } }
      responses: { "200": { description: The same., content: *merged } }
  /Tree:
    post:
      operationId: tree
      requestBody: { required: true, content: &tree { application/json: { schema: { $ref: "#/components/schemas/Tree" } } } }
      responses: { "200": { description: The same., content: *tree } }
  /Tagged:
    post:
      operationId: tagged
      requestBody: { required: true, content: &tagged { application/json: { schema: { $ref: "#/components/schemas/Tagged" } } } }
      responses: { "200": { description: The same., content: *tagged } }
  /Overlapping:
    post:
      operationId: overlapping
      requestBody: { required: true, content: &overlapping { application/json: { schema: { $ref: "#/components/schemas/Overlapping" } } } }
      responses: { "200": { description: The same., content: *overlapping } }
  /Exclusive:
    post:
      operationId: exclusive
      requestBody: { required: true, content: &exclusive { application/json: { schema: { $ref: "#/components/schemas/Exclusive" } } } }
      responses: { "200": { description: The same., content: *exclusive } }
  /Conditional:
    post:
      operationId: conditional
      requestBody: { required: true, content: &conditional { application/json: { schema: { $ref: "#/components/schemas/Conditional" } } } }
      responses: { "200": { description: The same., content: *conditional } }
  /Mixed:
    post:
      operationId: mixed
      requestBody: { required: true, content: &mixed { application/json: { schema: { $ref: "#/components/schemas/Mixed" } } } }
      responses: { "200": { description: The same., content: *mixed } }
  /Lists:
    post:
      operationId: lists
      requestBody: { required: true, content: &lists { application/json: { schema: { $ref: "#/components/schemas/Lists" } } } }
      responses: { "200": { description: The same., content: *lists } }
  /Untyped:
    post:
      operationId: untyped
      requestBody: { required: true, content: &untyped { application/json: { schema: { $ref: "#/components/schemas/Untyped" } } } }
      responses: { "200": { description: The same., content: *untyped } }
components:
  schemas:
    Plain:
      type: object
      required: [name, memo]
      properties:
        name: { type: string, minLength: 2, maxLength: 3 }
        code: { type: string, pattern: "^(?!ab$)[a-z]+$" }
        memo: { type: [string, "null"], maxLength: 2 }
        note: { anyOf: [{ type: string, minLength: 1 }, { type: "null" }] }
        flag: { type: boolean }
        kind: { type: string, enum: [a, ab] }
        level: { enum: [1, 2.5, a, true, [1], { a: 1 }, null] }
        anything: {}
    Formats:
      type: object
      properties:
        id: { type: string, format: uuid }
        day: { type: string, format: date }
        at: { type: [string, "null"], format: date-time }
        email: { type: string, format: email }
        ids: { type: array, items: { type: string, format: uuid } }
    Numbers:
      type: object
      properties:
        small: { type: integer, format: int32, minimum: -2147483648, maximum: 2147483647 }
        ranged: { type: integer, exclusiveMinimum: 0.5, maximum: 10 }
        even: { type: integer, multipleOf: 2, minimum: -10, exclusiveMaximum: 10 }
        huge: { type: integer, minimum: 0, maximum: 18446744073709551615 }
        share: { type: number, exclusiveMinimum: 0, maximum: 2.5 }
    Collections:
      type: object
      properties:
        words: { type: array, minItems: 1, maxItems: 2, items: { type: [string, "null"], maxLength: 2 } }
        parts: { type: array, items: { $ref: "#/components/schemas/Closed" } }
        counts: { type: object, maxProperties: 1, additionalProperties: { type: integer, minimum: 1, maximum: 10 } }
    Closed:
      type: object
      additionalProperties: false
      required: [a]
      properties:
        a: { type: string }
        b: { type: boolean }
    Merged:
      required: [b]
      allOf:
        - { type: object, properties: { a: { type: string, minLength: 2 }, kind: { enum: [a, ab, abc] } } }
        - { properties: { a: { maxLength: 3 }, b: { type: boolean }, kind: { enum: [ab, abc, x] } } }
    Tree:
      type: object
      required: [name]
      properties:
        name: { type: string, maxLength: 3 }
        left: { $ref: "#/components/schemas/Tree" }
        right: { oneOf: [{ $ref: "#/components/schemas/Tree" }, { type: "null" }] }
    Tagged:
      oneOf:
        - { type: object, required: [kind, size], properties: { kind: { const: a }, size: { type: integer, minimum: 0, maximum: 10 } } }
        - { type: object, required: [kind], properties: { kind: { enum: [ab, abc] }, size: { type: string } } }
        - { type: "null" }
    Overlapping:
      anyOf:
        - { type: object, required: [a], properties: { a: { type: string } } }
        - { type: object, required: [b], properties: { b: { type: boolean } } }
        - { type: array, items: { type: boolean } }
    Exclusive:
      oneOf:
        - { title: Short, type: object, required: [a], properties: { a: { type: string, maxLength: 2 }, b: { type: boolean } } }
        - { title: Long, type: object, required: [a], properties: { a: { type: string, minLength: 2 }, b: { type: boolean } } }
        - { type: string, minLength: 3 }
    Conditional:
      type: object
      properties:
        kind: { type: string, enum: [a, ab] }
        b: { type: boolean }
        price: { type: number, multipleOf: 0.05, minimum: 0, maximum: 100 }
        other: { type: string, not: { const: a } }
      dependentRequired: { b: [kind] }
      if: { required: [kind], properties: { kind: { const: a } } }
      then: { required: [extra], properties: { extra: { type: string } } }
    Mixed:
      type: object
      properties:
        either: { type: [integer, string], minimum: 1, maximum: 10, maxLength: 2 }
        pair: { type: array, prefixItems: [{ type: string }, { type: boolean }], minItems: 2, items: false }
        set: { type: array, uniqueItems: true, items: { type: boolean } }
      additionalProperties: { type: string }
    Lists:
      type: array
      maxItems: 2
      items: { $ref: "#/components/schemas/Lists" }
    Untyped:
      required: [a]
      properties:
        a: { type: string }
