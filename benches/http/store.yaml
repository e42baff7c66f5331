openapi: 3.0.3
info: { title: Store, version: 1.0.0 }
paths:
  /products/{id}:
    get:
      tags: [Store]
      operationId: getProduct
      parameters:
        - { name: id, in: path, required: true, schema: { type: string, format: uuid } }
        - { name: currency, in: query, required: true, schema: { type: string, pattern: "^[A-Z]{3}$" } }
        - { name: quantity, in: query, required: true, schema: { type: integer, format: int32, minimum: 1, maximum: 1000 } }
        - { name: gift, in: query, schema: { type: boolean } }
      responses:
        "200":
          description: The product.
          content: { application/json: { schema: { $ref: "#/components/schemas/Product" } } }
  /products:
    get:
      tags: [Store]
      operationId: listProducts
      x-paged: true
      parameters:
        - { name: page, in: query, schema: { type: integer, format: int32, minimum: 1, default: 1 } }
        - { name: size, in: query, schema: { type: integer, format: int32, minimum: 1, maximum: 200, default: 10 } }
      responses:
        "200":
          description: A page.
          content: { application/json: { schema: { $ref: "#/components/schemas/ProductPage" } } }
  /orders:
    post:
      tags: [Store]
      operationId: placeOrder
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/Order" } } }
      responses:
        "201":
          description: The receipt.
          content: { application/json: { schema: { $ref: "#/components/schemas/Receipt" } } }
components:
  schemas:
    Product:
      type: object
      required: [id, name, currency, cents, available]
      properties:
        id: { type: string, format: uuid }
        name: { type: string }
        currency: { type: string }
        cents: { type: integer, format: int64 }
        available: { type: boolean }
    ProductPage:
      type: object
      required: [items, page, size, totalCount, hasNext]
      properties:
        items: { type: array, items: { $ref: "#/components/schemas/Product" } }
        page: { type: integer, format: int32 }
        size: { type: integer, format: int32 }
        totalCount: { type: integer, format: int64 }
        hasNext: { type: boolean }
    Order:
      type: object
      required: [customer, lines]
      properties:
        customer: { $ref: "#/components/schemas/Customer" }
        lines: { type: array, minItems: 1, maxItems: 500, items: { $ref: "#/components/schemas/Line" } }
    Customer:
      type: object
      required: [name, email]
      properties:
        name: { type: string, minLength: 1, maxLength: 100 }
        email: { type: string, format: email }
    Line:
      type: object
      required: [productId, sku, quantity, cents]
      properties:
        productId: { type: string, format: uuid }
        sku: { type: string, pattern: "^[A-Z0-9-]{3,32}$" }
        quantity: { type: integer, format: int32, minimum: 1, maximum: 1000 }
        cents: { type: integer, format: int64, minimum: 1, maximum: 100000000 }
        note: { type: string, maxLength: 200 }
    Receipt:
      type: object
      required: [lines, cents]
      properties:
        lines: { type: integer, format: int32 }
        cents: { type: integer, format: int64 }
