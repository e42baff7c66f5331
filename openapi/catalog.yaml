openapi: 3.0.3
info:
  title: Catalog
  version: 1.0.0
  description: What the shop sells. Anyone may read it, and editors change it.

tags:
  - name: Brand
    description: The makers of products.
  - name: Category
    description: The tree that products are sorted into.

security:
  - bearerAuth: []

paths:
  /api/v1/brands:
    get:
      tags: [Brand]
      operationId: listBrands
      summary: List brands
      description: Lists the brands by name, a page at a time.
      security: []
      parameters:
        - $ref: "common.yaml#/components/parameters/Page"
        - $ref: "common.yaml#/components/parameters/Size"
      responses:
        "200":
          description: One page of brands.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/BrandPage" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    post:
      tags: [Brand]
      operationId: createBrand
      summary: Add a brand
      description: >-
        Adds a brand.
        Requires ROLE_ADMIN, ROLE_CATALOG_EDITOR or catalog:brand:write.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/CreateBrandRequest" }
      responses:
        "201":
          description: The new brand.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/BrandData" }
        "400":
          description: "`VALIDATION_ERROR` or `BRAND_EXISTS`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/brands/{id}:
    parameters:
      - name: id
        in: path
        required: true
        description: The brand's id.
        schema: { type: string, format: uuid }
        example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64
    get:
      tags: [Brand]
      operationId: getBrand
      summary: Get a brand
      description: Gets one brand.
      security: []
      responses:
        "200":
          description: The brand.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/BrandData" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "404": { $ref: "#/components/responses/BrandNotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    put:
      tags: [Brand]
      operationId: updateBrand
      summary: Update a brand
      description: >-
        Renames a brand.
        Requires ROLE_ADMIN, ROLE_CATALOG_EDITOR or catalog:brand:write.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/UpdateBrandRequest" }
      responses:
        "200":
          description: The brand as it is now.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/BrandData" }
        "400":
          description: "`VALIDATION_ERROR` or `BRAND_EXISTS`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/BrandNotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    delete:
      tags: [Brand]
      operationId: deleteBrand
      summary: Delete a brand
      description: >-
        Deletes a brand for good.
        Requires ROLE_ADMIN, ROLE_CATALOG_EDITOR or catalog:brand:write.
      responses:
        "204":
          description: The brand is gone.
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/BrandNotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/categories:
    get:
      tags: [Category]
      operationId: listCategories
      summary: List categories
      description: Lists the categories by name, a page at a time.
      security: []
      parameters:
        - $ref: "common.yaml#/components/parameters/Page"
        - $ref: "common.yaml#/components/parameters/Size"
      responses:
        "200":
          description: One page of categories.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/CategoryPage" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    post:
      tags: [Category]
      operationId: createCategory
      summary: Add a category
      description: >-
        Adds a category, at the top or under another.
        Requires ROLE_ADMIN, ROLE_CATALOG_EDITOR or catalog:category:write.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/CreateCategoryRequest" }
      responses:
        "201":
          description: The new category.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/CategoryData" }
        "400":
          description: "`VALIDATION_ERROR`, `CATEGORY_EXISTS`, or `CATEGORY_NOT_FOUND` for the parent."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/categories/{id}:
    parameters:
      - name: id
        in: path
        required: true
        description: The category's id.
        schema: { type: string, format: uuid }
        example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64
    get:
      tags: [Category]
      operationId: getCategory
      summary: Get a category
      description: Gets one category.
      security: []
      responses:
        "200":
          description: The category.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/CategoryData" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "404": { $ref: "#/components/responses/CategoryNotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    put:
      tags: [Category]
      operationId: updateCategory
      summary: Update a category
      description: >-
        Renames a category, or moves it with all that is under it.
        Requires ROLE_ADMIN, ROLE_CATALOG_EDITOR or catalog:category:write.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/UpdateCategoryRequest" }
      responses:
        "200":
          description: The category as it is now.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/CategoryData" }
        "400":
          description: "`VALIDATION_ERROR`, `CATEGORY_EXISTS`, `CATEGORY_CYCLE`, or `CATEGORY_NOT_FOUND` for the parent."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/CategoryNotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    delete:
      tags: [Category]
      operationId: deleteCategory
      summary: Delete a category
      description: >-
        Deletes a category that has none under it.
        Requires ROLE_ADMIN, ROLE_CATALOG_EDITOR or catalog:category:write.
      responses:
        "204":
          description: The category is gone.
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/CategoryNotFound" }
        "409":
          description: "`CATEGORY_IN_USE`: other categories are under it."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        default: { $ref: "common.yaml#/components/responses/Error" }

components:
  securitySchemes:
    bearerAuth:
      type: http
      scheme: bearer
      bearerFormat: JWT
      description: The `accessToken` from `POST /auth/api/v1/login`.

  responses:
    BrandNotFound:
      description: "`BRAND_NOT_FOUND`: no brand has this id."
      content:
        application/json:
          schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
    CategoryNotFound:
      description: "`CATEGORY_NOT_FOUND`: no category has this id."
      content:
        application/json:
          schema: { $ref: "common.yaml#/components/schemas/ErrorData" }

  schemas:
    BrandName:
      type: string
      description: A name that no other brand has, in any letter case.
      minLength: 1
      maxLength: 100
      x-not-blank: true
      example: Acme

    CreateBrandRequest:
      type: object
      description: A brand to add.
      required: [name]
      properties:
        name: { $ref: "#/components/schemas/BrandName" }

    UpdateBrandRequest:
      type: object
      description: What a brand should be from now on.
      required: [name]
      properties:
        name: { $ref: "#/components/schemas/BrandName" }

    BrandData:
      type: object
      description: A brand.
      required: [id, name, createdAt, updatedAt]
      properties:
        id: { type: string, format: uuid, description: The brand's id., example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64 }
        name: { $ref: "#/components/schemas/BrandName" }
        createdAt: { type: string, format: date-time, description: When it was added., example: "2026-01-01T10:30:00Z" }
        updatedAt: { type: string, format: date-time, description: When it last changed., example: "2026-01-02T08:15:00Z" }

    BrandPage:
      description: One page of brands.
      allOf:
        - type: object
          required: [items]
          properties:
            items:
              type: array
              description: The brands on this page.
              items: { $ref: "#/components/schemas/BrandData" }
        - $ref: "common.yaml#/components/schemas/PageData"

    CategoryName:
      type: string
      description: A name that no other category under the same parent has, in any letter case.
      minLength: 1
      maxLength: 100
      x-not-blank: true
      example: Kettles

    CreateCategoryRequest:
      type: object
      description: A category to add.
      required: [name]
      properties:
        name: { $ref: "#/components/schemas/CategoryName" }
        parentId:
          type: string
          format: uuid
          nullable: true
          description: The category that it is under. Absent or null for a top-level one.
          example: null

    UpdateCategoryRequest:
      type: object
      description: What a category should be from now on.
      required: [name]
      properties:
        name: { $ref: "#/components/schemas/CategoryName" }
        parentId:
          type: string
          format: uuid
          nullable: true
          description: The category that it is under. Absent or null for a top-level one.
          example: null

    CategoryData:
      type: object
      description: A category.
      required: [id, name, parentId, createdAt, updatedAt]
      properties:
        id: { type: string, format: uuid, description: The category's id., example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64 }
        name: { $ref: "#/components/schemas/CategoryName" }
        parentId:
          type: string
          format: uuid
          nullable: true
          description: The category that it is under, or null for a top-level one.
          example: 0193a5c1-02f4-7a9b-b6d1-3e8c7f5a2d90
        createdAt: { type: string, format: date-time, description: When it was added., example: "2026-01-01T10:30:00Z" }
        updatedAt: { type: string, format: date-time, description: When it last changed., example: "2026-01-02T08:15:00Z" }

    CategoryPage:
      description: One page of categories.
      allOf:
        - type: object
          required: [items]
          properties:
            items:
              type: array
              description: The categories on this page.
              items: { $ref: "#/components/schemas/CategoryData" }
        - $ref: "common.yaml#/components/schemas/PageData"
