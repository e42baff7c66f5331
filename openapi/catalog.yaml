openapi: 3.0.3
info:
  title: Catalog
  version: 1.0.0
  description: >-
    What the shop sells. Anyone may read what is published, and editors change it.
    One brand, product or SKU comes with an `ETag`. Send it as `If-Match` to change only what you have seen,
    or as `If-None-Match` to get 304 if nothing is new.

tags:
  - name: Brand
    description: The makers of products.
  - name: Category
    description: The tree that products are sorted into.
  - name: Product
    description: The things for sale. Only editors and the owner see one that is not published.
  - name: Sku
    description: The variants of a product that can be stocked and bought.

security:
  - bearerAuth: []

x-cache-control: no-cache

paths:
  /api/v1/brands:
    get:
      tags: [Brand]
      operationId: listBrands
      summary: List brands
      description: Lists the brands, a page at a time.
      security: []
      x-paged: true
      parameters:
        - $ref: "common.yaml#/components/parameters/Page"
        - $ref: "common.yaml#/components/parameters/Size"
        - $ref: "common.yaml#/components/parameters/Offset"
        - $ref: "common.yaml#/components/parameters/Cursor"
        - $ref: "common.yaml#/components/parameters/Count"
        - $ref: "#/components/parameters/SortByNameOrTime"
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
      x-etag: true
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
      x-etag: true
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
        "412": { $ref: "common.yaml#/components/responses/Stale" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    delete:
      tags: [Brand]
      operationId: deleteBrand
      x-etag: true
      summary: Delete a brand
      description: >-
        Deletes a brand that no product has.
        Requires ROLE_ADMIN, ROLE_CATALOG_EDITOR or catalog:brand:write.
      responses:
        "204":
          description: The brand is gone.
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/BrandNotFound" }
        "409":
          description: "`BRAND_IN_USE`: products have this brand."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "412": { $ref: "common.yaml#/components/responses/Stale" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/categories:
    get:
      tags: [Category]
      operationId: listCategories
      summary: List categories
      description: Lists the categories, a page at a time.
      security: []
      x-paged: true
      parameters:
        - $ref: "common.yaml#/components/parameters/Page"
        - $ref: "common.yaml#/components/parameters/Size"
        - $ref: "common.yaml#/components/parameters/Offset"
        - $ref: "common.yaml#/components/parameters/Cursor"
        - $ref: "common.yaml#/components/parameters/Count"
        - $ref: "#/components/parameters/SortByNameOrTime"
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
      x-refuse-unknown: true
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
      x-refuse-unknown: true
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
        Deletes a category that has no product and no other category under it.
        Requires ROLE_ADMIN, ROLE_CATALOG_EDITOR or catalog:category:write.
      responses:
        "204":
          description: The category is gone.
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/CategoryNotFound" }
        "409":
          description: "`CATEGORY_IN_USE`: products or other categories are under it."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/products:
    get:
      tags: [Product]
      operationId: listProducts
      summary: Search products
      description: Lists the products that match, a page at a time.
      security: [{}, { bearerAuth: [] }]
      x-privileges:
        see_unpublished: ROLE_ADMIN or ROLE_CATALOG_EDITOR or catalog:product:write
      x-paged: true
      parameters:
        - name: q
          in: query
          description: Text that the name or the description holds, in any letter case.
          schema: { type: string, maxLength: 200, pattern: '^[^\x00]*$' }
        - name: brandId
          in: query
          description: Only the products of this brand.
          allowEmptyValue: true
          schema: { type: string, format: uuid }
        - name: categoryId
          in: query
          description: Only the products that are directly in this category.
          allowEmptyValue: true
          schema: { type: string, format: uuid }
        - $ref: "common.yaml#/components/parameters/Page"
        - $ref: "common.yaml#/components/parameters/Size"
        - $ref: "common.yaml#/components/parameters/Offset"
        - $ref: "common.yaml#/components/parameters/Cursor"
        - $ref: "common.yaml#/components/parameters/Count"
        - $ref: "#/components/parameters/SortByNameOrTime"
      responses:
        "200":
          description: One page of products.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/ProductPage" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    post:
      tags: [Product]
      operationId: createProduct
      x-refuse-unknown: true
      summary: Add a product
      description: >-
        Adds a product, which the caller then owns.
        Requires ROLE_ADMIN, ROLE_CATALOG_EDITOR, ROLE_SELLER or catalog:product:write.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/CreateProductRequest" }
      responses:
        "201":
          description: The new product.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/ProductData" }
        "400":
          description: "`VALIDATION_ERROR`, `BRAND_NOT_FOUND` or `CATEGORY_NOT_FOUND`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/products/{id}:
    parameters:
      - $ref: "#/components/parameters/ProductId"
    get:
      tags: [Product]
      operationId: getProduct
      x-etag: true
      summary: Get a product
      description: Gets one product with its brand, its category and its SKUs.
      security: [{}, { bearerAuth: [] }]
      x-privileges:
        see_unpublished: ROLE_ADMIN or ROLE_CATALOG_EDITOR or catalog:product:write
      responses:
        "200":
          description: The product.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/ProductDetailData" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/ProductNotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    put:
      tags: [Product]
      operationId: updateProduct
      x-refuse-unknown: true
      x-privileges:
        take_down: ROLE_ADMIN or ROLE_CATALOG_EDITOR or catalog:product:write
      x-etag: true
      summary: Update a product
      description: >-
        Replaces all that a product says.
        Requires ROLE_ADMIN or ROLE_CATALOG_EDITOR or catalog:product:write or (ROLE_SELLER and policy product_owner).
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/UpdateProductRequest" }
      responses:
        "200":
          description: The product as it is now.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/ProductData" }
        "400":
          description: "`VALIDATION_ERROR`, `BRAND_NOT_FOUND` or `CATEGORY_NOT_FOUND`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403":
          description: "`FORBIDDEN`, or `PRODUCT_TAKEN_DOWN` for an owner who publishes what staff have unpublished."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "404": { $ref: "#/components/responses/ProductNotFound" }
        "409":
          description: "`PRODUCT_STALE`: the product has changed since the given version."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "412": { $ref: "common.yaml#/components/responses/Stale" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    patch:
      tags: [Product]
      operationId: patchProduct
      x-refuse-unknown: true
      x-privileges:
        take_down: ROLE_ADMIN or ROLE_CATALOG_EDITOR or catalog:product:write
      x-etag: true
      summary: Change part of a product
      description: >-
        Changes the fields that are given. A null clears the description.
        Requires ROLE_ADMIN or ROLE_CATALOG_EDITOR or catalog:product:write or (ROLE_SELLER and policy product_owner).
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/PatchProductRequest" }
          application/merge-patch+json:
            schema: { $ref: "#/components/schemas/PatchProductRequest" }
      responses:
        "200":
          description: The product as it is now.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/ProductData" }
        "400":
          description: "`VALIDATION_ERROR`, `BRAND_NOT_FOUND` or `CATEGORY_NOT_FOUND`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403":
          description: "`FORBIDDEN`, or `PRODUCT_TAKEN_DOWN` for an owner who publishes what staff have unpublished."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "404": { $ref: "#/components/responses/ProductNotFound" }
        "409":
          description: "`PRODUCT_STALE`: the product has changed since the given version."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "412": { $ref: "common.yaml#/components/responses/Stale" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    delete:
      tags: [Product]
      operationId: deleteProduct
      x-etag: true
      summary: Delete a product
      description: >-
        Withdraws a product and its SKUs. They stay stored, and nobody sees them.
        Requires ROLE_ADMIN or ROLE_CATALOG_EDITOR or catalog:product:write or (ROLE_SELLER and policy product_owner).
      responses:
        "204":
          description: The product is gone.
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/ProductNotFound" }
        "412": { $ref: "common.yaml#/components/responses/Stale" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/products/{id}/skus:
    parameters:
      - $ref: "#/components/parameters/ProductId"
    get:
      tags: [Sku]
      operationId: listSkus
      summary: List a product's SKUs
      description: Lists the SKUs of a product, a page at a time.
      security: [{}, { bearerAuth: [] }]
      x-privileges:
        see_unpublished: ROLE_ADMIN or ROLE_CATALOG_EDITOR or catalog:product:write or catalog:sku:write
      x-paged: true
      parameters:
        - $ref: "common.yaml#/components/parameters/Page"
        - $ref: "common.yaml#/components/parameters/Size"
        - $ref: "common.yaml#/components/parameters/Offset"
        - $ref: "common.yaml#/components/parameters/Cursor"
        - $ref: "common.yaml#/components/parameters/Count"
        - name: sort
          in: query
          description: "`code`, `price` or `createdAt`, optionally followed by `,desc`. Repeat it for more keys."
          x-sortable: [code, price, createdAt]
          schema: { type: array, items: { type: string }, default: [code] }
      responses:
        "200":
          description: One page of SKUs.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/SkuPage" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/ProductNotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    post:
      tags: [Sku]
      operationId: createSku
      summary: Add a SKU
      description: >-
        Adds a SKU to a product.
        Requires ROLE_ADMIN or ROLE_CATALOG_EDITOR or catalog:sku:write or (ROLE_SELLER and policy product_owner).
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/CreateSkuRequest" }
      responses:
        "201":
          description: The new SKU.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/SkuData" }
        "400":
          description: "`VALIDATION_ERROR` or `SKU_EXISTS`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/ProductNotFound" }
        "409":
          description: "`PRODUCT_FULL`: a product has at most 1,000 SKUs."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/products/{id}/skus/{skuId}:
    parameters:
      - $ref: "#/components/parameters/ProductId"
      - name: skuId
        in: path
        required: true
        description: The SKU's id.
        schema: { type: string, format: uuid }
        example: 0193a5c4-5d21-7c08-9e47-1b6f8a3d2c75
    get:
      tags: [Sku]
      operationId: getSku
      x-etag: true
      summary: Get a SKU
      description: Gets one SKU of a product.
      security: [{}, { bearerAuth: [] }]
      x-privileges:
        see_unpublished: ROLE_ADMIN or ROLE_CATALOG_EDITOR or catalog:product:write or catalog:sku:write
      responses:
        "200":
          description: The SKU.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/SkuData" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/SkuNotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    put:
      tags: [Sku]
      operationId: updateSku
      x-etag: true
      summary: Update a SKU
      description: >-
        Sets a SKU's code and price.
        Requires ROLE_ADMIN or ROLE_CATALOG_EDITOR or catalog:sku:write or (ROLE_SELLER and policy product_owner).
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/UpdateSkuRequest" }
      responses:
        "200":
          description: The SKU as it is now.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/SkuData" }
        "400":
          description: "`VALIDATION_ERROR` or `SKU_EXISTS`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/SkuNotFound" }
        "412": { $ref: "common.yaml#/components/responses/Stale" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    delete:
      tags: [Sku]
      operationId: deleteSku
      x-etag: true
      summary: Delete a SKU
      description: >-
        Withdraws a SKU, and frees its code.
        Requires ROLE_ADMIN or ROLE_CATALOG_EDITOR or catalog:sku:write or (ROLE_SELLER and policy product_owner).
      responses:
        "204":
          description: The SKU is gone.
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/SkuNotFound" }
        "412": { $ref: "common.yaml#/components/responses/Stale" }
        default: { $ref: "common.yaml#/components/responses/Error" }

components:
  securitySchemes:
    bearerAuth:
      type: http
      scheme: bearer
      bearerFormat: JWT
      description: The `accessToken` from `POST /auth/api/v1/login`.

  parameters:
    ProductId:
      name: id
      in: path
      required: true
      description: The product's id.
      schema: { type: string, format: uuid }
      example: 0193a5c3-91aa-7f12-a4c8-7d0e2b5f6c31
    SortByNameOrTime:
      name: sort
      in: query
      description: "`name`, `createdAt` or `updatedAt`, optionally followed by `,desc`. Repeat it for more keys."
      x-sortable: [name, createdAt, updatedAt]
      schema: { type: array, items: { type: string }, default: [name] }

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
    ProductNotFound:
      description: "`PRODUCT_NOT_FOUND`: no product that the caller may see has this id."
      content:
        application/json:
          schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
    SkuNotFound:
      description: "`PRODUCT_NOT_FOUND`, or `SKU_NOT_FOUND` if the product has no SKU with this id."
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

    ProductName:
      type: string
      description: What a product is called.
      minLength: 1
      maxLength: 200
      x-not-blank: true
      example: Stovetop kettle

    ProductDescription:
      type: string
      nullable: true
      description: What a shopper should know about it.
      maxLength: 10000
      example: Steel, two litres.

    ExpectedVersion:
      type: integer
      format: int64
      description: The version that the change is based on. Without it, the change applies to any version.
      minimum: 1
      example: 1

    CreateProductRequest:
      type: object
      description: A product to add.
      required: [name, brandId, categoryId, published]
      properties:
        name: { $ref: "#/components/schemas/ProductName" }
        description: { $ref: "#/components/schemas/ProductDescription" }
        brandId: { type: string, format: uuid, description: Its brand., example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64 }
        categoryId: { type: string, format: uuid, description: Its category., example: 0193a5c1-02f4-7a9b-b6d1-3e8c7f5a2d90 }
        published: { type: boolean, description: Whether everyone sees it., example: true }

    UpdateProductRequest:
      type: object
      description: What a product should be from now on.
      required: [name, brandId, categoryId, published]
      properties:
        name: { $ref: "#/components/schemas/ProductName" }
        description: { $ref: "#/components/schemas/ProductDescription" }
        brandId: { type: string, format: uuid, description: Its brand., example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64 }
        categoryId: { type: string, format: uuid, description: Its category., example: 0193a5c1-02f4-7a9b-b6d1-3e8c7f5a2d90 }
        published: { type: boolean, description: Whether everyone sees it., example: true }
        version: { $ref: "#/components/schemas/ExpectedVersion" }

    PatchProductRequest:
      type: object
      description: The fields of a product to change.
      properties:
        name: { $ref: "#/components/schemas/ProductName" }
        description: { $ref: "#/components/schemas/ProductDescription" }
        brandId: { type: string, format: uuid, description: Its brand., example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64 }
        categoryId: { type: string, format: uuid, description: Its category., example: 0193a5c1-02f4-7a9b-b6d1-3e8c7f5a2d90 }
        published: { type: boolean, description: Whether everyone sees it., example: true }
        version: { $ref: "#/components/schemas/ExpectedVersion" }

    ProductData:
      type: object
      description: A product.
      required: [id, name, description, brandId, categoryId, published, version, createdAt, updatedAt]
      properties:
        id: { type: string, format: uuid, description: The product's id., example: 0193a5c3-91aa-7f12-a4c8-7d0e2b5f6c31 }
        name: { $ref: "#/components/schemas/ProductName" }
        description: { $ref: "#/components/schemas/ProductDescription" }
        brandId: { type: string, format: uuid, description: Its brand., example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64 }
        categoryId: { type: string, format: uuid, description: Its category., example: 0193a5c1-02f4-7a9b-b6d1-3e8c7f5a2d90 }
        published: { type: boolean, description: Whether everyone sees it., example: true }
        takenDown: { type: boolean, description: There only while staff have unpublished it., example: true }
        version: { type: integer, format: int64, description: Starts at 1 and counts the changes., example: 1 }
        createdAt: { type: string, format: date-time, description: When it was added., example: "2026-01-01T10:30:00Z" }
        updatedAt: { type: string, format: date-time, description: When it last changed., example: "2026-01-02T08:15:00Z" }

    ProductDetailData:
      description: A product with its brand, its category and its SKUs.
      allOf:
        - $ref: "#/components/schemas/ProductData"
        - type: object
          required: [brand, category, skus, hasMoreSkus]
          properties:
            brand: { $ref: "#/components/schemas/BrandData" }
            category: { $ref: "#/components/schemas/CategoryData" }
            skus:
              type: array
              description: Its SKUs by code, up to 1,000.
              items: { $ref: "#/components/schemas/SkuData" }
            hasMoreSkus:
              type: boolean
              description: Whether it has more, from before there was a limit. The list of its SKUs has them all.
              example: false

    ProductPage:
      description: One page of products.
      allOf:
        - type: object
          required: [items]
          properties:
            items:
              type: array
              description: The products on this page.
              items: { $ref: "#/components/schemas/ProductData" }
        - $ref: "common.yaml#/components/schemas/PageData"

    SkuCode:
      type: string
      description: A code that no other SKU has, in any letter case.
      minLength: 1
      maxLength: 64
      x-not-blank: true
      example: KETTLE-2L

    Price:
      type: string
      format: decimal
      description: An exact amount, with up to 12 digits before the point and 4 after it.
      pattern: '^[0-9]{1,12}(\.[0-9]{1,4})?$'
      example: "24.90"

    CreateSkuRequest:
      type: object
      description: A SKU to add.
      required: [code, price]
      properties:
        code: { $ref: "#/components/schemas/SkuCode" }
        price: { $ref: "#/components/schemas/Price" }

    UpdateSkuRequest:
      type: object
      description: What a SKU should be from now on.
      required: [code, price]
      properties:
        code: { $ref: "#/components/schemas/SkuCode" }
        price: { $ref: "#/components/schemas/Price" }

    SkuData:
      type: object
      description: A SKU.
      required: [id, productId, code, price, createdAt, updatedAt]
      properties:
        id: { type: string, format: uuid, description: The SKU's id., example: 0193a5c4-5d21-7c08-9e47-1b6f8a3d2c75 }
        productId: { type: string, format: uuid, description: Its product., example: 0193a5c3-91aa-7f12-a4c8-7d0e2b5f6c31 }
        code: { $ref: "#/components/schemas/SkuCode" }
        price: { $ref: "#/components/schemas/Price" }
        createdAt: { type: string, format: date-time, description: When it was added., example: "2026-01-01T10:30:00Z" }
        updatedAt: { type: string, format: date-time, description: When it last changed., example: "2026-01-02T08:15:00Z" }

    SkuPage:
      description: One page of SKUs.
      allOf:
        - type: object
          required: [items]
          properties:
            items:
              type: array
              description: The SKUs on this page.
              items: { $ref: "#/components/schemas/SkuData" }
        - $ref: "common.yaml#/components/schemas/PageData"
