# Names and prose that generated code must survive. Compiling this under clippy is most of its test.
openapi: 3.2.0
info:
  title: "Quotes \"## and \u202E"
  version: "1"
tags:
  - name: type
    description: |
      */ "#; panic!() //
      ```rust
      compile_error!("a doctest");
      ```

          compile_error!("an indented doctest");
      - a list
      that goes on lazily	with a tab
paths:
  /größe/{self}/{body}:
    parameters:
      - { name: self, in: path, required: true, schema: { type: string } }
      - { name: body, in: path, required: true, schema: { type: integer } }
    get:
      tags: [type]
      parameters:
        - { name: id, in: query, schema: { type: string, format: password } }
        - { name: id, in: header, schema: { type: string } }
      responses:
        "200":
          description: "\u202E"
          headers: { Status: { schema: { type: string } } }
          content: { "*/*": { schema: { $ref: "#/components/schemas/Result" } } }
    query:
      tags: [type]
      operationId: clone
      requestBody: { content: { application/json: { schema: { $ref: "#/components/schemas/Option" } } } }
      responses: { "204": { description: Done. } }
    additionalOperations:
      PURGE: { tags: [Service], operationId: new, x-rust-name: purge_all, responses: { default: { description: Done. } } }
components:
  schemas:
    Result: { type: object, properties: { Self: { $ref: "#/components/schemas/Self" }, "": { type: string }, "+1": { type: integer }, "-1": { type: integer } } }
    Self: { type: string, enum: [Self, Err, ALL, all, "", "이름", "1.5", "15"] }
    Option:
      type: object
      properties:
        new: { type: string, default: "\"#; \u202E" }
        is_valid: { type: integer, minimum: -5, multipleOf: 5, default: -5 }
        pi: { type: number, minimum: -3.14159, default: 3 }
        nothing: { type: "null" }
        again: { $ref: "#/components/schemas/Option" }
    String: { type: array, items: { $ref: "#/components/schemas/string" } }
    string: { type: object, properties: { box: { $ref: "#/components/schemas/Box" } } }
    Box: { oneOf: [{ $ref: "#/components/schemas/string" }, { $ref: "#/components/schemas/String" }] }
    D: { type: integer, oneOf: [{ const: -1, title: Unknown }, { const: 0 }] }
    9 lives: { type: object, x-rust-name: Feline, additionalProperties: false }
    Service: { type: object, properties: { additional_properties: { type: string } }, additionalProperties: true }
