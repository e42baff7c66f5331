# A Spring team's contract. Both services are built from it, and it says nothing of Sestina.
openapi: 3.0.3
info: {title: Market, version: "1"}
security:
  - bearer: []
paths:
  /products:
    get:
      tags: [Products]
      operationId: listProducts
      security: []
      x-spring-paginated: true
      parameters:
        - {name: q, in: query, schema: {type: string, maxLength: 20}}
        - {name: active, in: query, schema: {type: boolean}}
        - {name: categoryIds, in: query, schema: {type: array, items: {type: integer, format: int64}}}
        - {name: maxPrice, in: query, schema: {type: integer, format: int32, minimum: 0}}
        - {name: condition, in: query, schema: {$ref: "#/components/schemas/Condition"}}
        - {name: page, in: query, schema: {type: integer, minimum: 0, default: 0}}
        - {name: size, in: query, schema: {type: integer, minimum: 1, default: 20}}
        - {name: sort, in: query, schema: {type: array, items: {type: string}}}
      responses:
        "200":
          description: A page of products.
          content: {application/json: {schema: {$ref: "#/components/schemas/ProductPage"}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      tags: [Products]
      operationId: addProduct
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/ProductForm"}}}
      responses:
        "201":
          description: The new product.
          content: {application/json: {schema: {$ref: "#/components/schemas/Product"}}}
        default: {$ref: "#/components/responses/Error"}
  /products/{id}:
    parameters:
      - {name: id, in: path, required: true, schema: {type: integer, format: int64}}
    get:
      tags: [Products]
      operationId: getProduct
      responses:
        "200":
          description: The product.
          content: {application/json: {schema: {$ref: "#/components/schemas/Product"}}}
        default: {$ref: "#/components/responses/Error"}
    put:
      tags: [Products]
      operationId: replaceProduct
      parameters:
        - {name: version, in: query, required: true, schema: {type: integer, format: int64}}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/ProductForm"}}}
      responses:
        "200":
          description: The product as it is now.
          content: {application/json: {schema: {$ref: "#/components/schemas/Product"}}}
        default: {$ref: "#/components/responses/Error"}
    delete:
      tags: [Products]
      operationId: deleteProduct
      responses:
        "204": {description: It is gone.}
        default: {$ref: "#/components/responses/Error"}
  /categories:
    get:
      tags: [Categories]
      operationId: listCategories
      security: []
      x-spring-paginated: true
      parameters:
        - {name: page, in: query, schema: {type: integer, minimum: 0, default: 0}}
        - {name: size, in: query, schema: {type: integer, minimum: 1, default: 20}}
      responses:
        "200":
          description: A page of categories.
          headers:
            X-Total-Count: {schema: {type: integer, format: int64}}
          content:
            application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Category"}}}
        default: {$ref: "#/components/responses/Error"}
  /categories/totals:
    get:
      tags: [Categories]
      operationId: listTotals
      responses:
        "200":
          description: Each category that has products, by name.
          content:
            application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Total"}}}
        default: {$ref: "#/components/responses/Error"}
components:
  securitySchemes:
    bearer: {type: http, scheme: bearer}
  responses:
    Error:
      description: The request was refused.
      content: {application/json: {schema: {$ref: "#/components/schemas/ApiError"}}}
  schemas:
    Condition: {type: string, enum: [NEW, USED]}
    ProductForm:
      type: object
      required: [name, sku, price, categoryId]
      properties:
        name: {type: string, minLength: 2, maxLength: 40, x-size-message: "{product.name.size}"}
        sku: {type: string, pattern: "^[A-Z]{2}-[0-9]+$", x-pattern-message: "must look like AB-12"}
        price:
          type: integer
          format: int32
          minimum: 1
          maximum: 100000
          x-minimum-message: "must be {value} cent or more"
          x-maximum-message: "{product.price.max}"
        categoryId: {type: integer, format: int64}
        active: {type: boolean}
        weight: {type: number, format: double}
        note: {type: string, maxLength: 30}
        condition: {$ref: "#/components/schemas/Condition"}
        releasedOn: {type: string, format: date}
        deliveredAt: {type: string, format: date-time-local}
    Product:
      type: object
      required: [id, name, sku, price, categoryId, categoryName, active, version]
      properties:
        id: {type: integer, format: int64}
        name: {type: string}
        sku: {type: string}
        price: {type: integer, format: int32}
        categoryId: {type: integer, format: int64}
        categoryName: {type: string}
        active: {type: boolean}
        weight: {type: number, format: double}
        note: {type: string}
        condition: {$ref: "#/components/schemas/Condition"}
        releasedOn: {type: string, format: date}
        deliveredAt: {type: string, format: date-time-local}
        version: {type: integer, format: int64}
    ProductPage:
      type: object
      properties:
        content: {type: array, items: {$ref: "#/components/schemas/Product"}}
        number: {type: integer}
        size: {type: integer}
        numberOfElements: {type: integer}
        totalElements: {type: integer, format: int64}
        totalPages: {type: integer}
        first: {type: boolean}
        last: {type: boolean}
        empty: {type: boolean}
    Category:
      type: object
      required: [id, name]
      properties:
        id: {type: integer, format: int64}
        name: {type: string}
    Total:
      type: object
      required: [category, products, highestPrice]
      properties:
        category: {type: string}
        products: {type: integer, format: int64}
        highestPrice: {type: integer, format: int32}
    ApiError:
      type: object
      required: [timestamp, status, code, message, path, errors]
      properties:
        timestamp: {type: string, format: date-time}
        status: {type: integer, format: int32}
        code: {type: string}
        message: {type: string}
        path: {type: string}
        errors: {type: array, items: {$ref: "#/components/schemas/Violation"}}
    Violation:
      type: object
      required: [field, message]
      properties:
        field: {type: string}
        message: {type: string}
