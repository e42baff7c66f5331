# What check_limits.py serves with `sestina mock`, for the kinds of body that the shop does not take.
openapi: 3.1.0
info: { title: Limits, version: "1" }
paths:
  /orders:
    post:
      operationId: placeOrder
      parameters:
        - { name: tag, in: query, schema: { type: array, items: { type: string } } }
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Order" }
          application/x-www-form-urlencoded:
            schema: { type: object, additionalProperties: { type: string } }
          multipart/form-data:
            schema: { type: object, properties: { file: { type: string, format: binary } } }
      responses:
        "204": { description: Placed. }
components:
  schemas:
    Order:
      type: object
      properties:
        lines:
          anyOf:
            - { type: array, uniqueItems: true, items: { $ref: "#/components/schemas/Line" } }
            - { type: "null" }
        notes: { type: object, additionalProperties: false }
    Line:
      type: object
      required: [sku, quantity, price]
      properties:
        sku: { type: string, pattern: "^[a-z0-9-]+$" }
        quantity: { type: integer, minimum: 1 }
        price: { type: string, format: decimal }
