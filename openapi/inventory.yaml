openapi: 3.0.3
info:
  title: Inventory
  version: 1.0.0
  description: >-
    What the caller's organization has of each SKU. A new SKU appears here shortly after the catalog has added it.

tags:
  - name: Stock
    description: How much is there, and how much of it is promised.
  - name: Adjustment
    description: Deliveries, losses and corrections.
  - name: Reservation
    description: Stock that is promised to an order.

security:
  - bearerAuth: []

x-cache-control: private, no-cache

paths:
  /api/v1/stock:
    get:
      tags: [Stock]
      operationId: listStock
      summary: List the stock
      description: >-
        Lists each SKU that is published and on offer, or is on hand, a page at a time.
        Requires ROLE_ADMIN, ROLE_STOCK_KEEPER or inventory:stock:read.
      x-paged: true
      parameters:
        - $ref: "common.yaml#/components/parameters/Page"
        - $ref: "common.yaml#/components/parameters/Size"
        - $ref: "common.yaml#/components/parameters/Offset"
        - $ref: "common.yaml#/components/parameters/Cursor"
        - $ref: "common.yaml#/components/parameters/Count"
        - name: sort
          in: query
          description: "`code`, optionally followed by `,desc`."
          x-sortable: [code]
          schema: { type: array, items: { type: string }, default: [code] }
      responses:
        "200":
          description: One page of stock.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/StockPage" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/stock/{skuId}:
    parameters:
      - name: skuId
        in: path
        required: true
        description: The SKU's id in the catalog.
        schema: { type: string, format: uuid }
        example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64
    get:
      tags: [Stock]
      operationId: getStock
      summary: Get a SKU's stock
      description: >-
        Gets the stock of one SKU, which is zero until it is adjusted.
        Requires ROLE_ADMIN, ROLE_STOCK_KEEPER or inventory:stock:read.
      responses:
        "200":
          description: The stock.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/StockData" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/adjustments:
    get:
      tags: [Adjustment]
      operationId: listAdjustments
      summary: List adjustments
      description: >-
        Lists the adjustments, a page at a time.
        Requires ROLE_ADMIN, ROLE_STOCK_KEEPER or inventory:stock:read.
      x-paged: true
      parameters:
        - $ref: "#/components/parameters/OfSku"
        - $ref: "common.yaml#/components/parameters/Page"
        - $ref: "common.yaml#/components/parameters/Size"
        - $ref: "common.yaml#/components/parameters/Offset"
        - $ref: "common.yaml#/components/parameters/Cursor"
        - $ref: "common.yaml#/components/parameters/Count"
        - $ref: "#/components/parameters/ByTime"
      responses:
        "200":
          description: One page of adjustments.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/AdjustmentPage" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    post:
      tags: [Adjustment]
      operationId: createAdjustment
      x-refuse-unknown: true
      summary: Adjust the stock
      description: >-
        Adds to what is on hand, or takes from what is not reserved.
        Requires ROLE_ADMIN, ROLE_STOCK_KEEPER or inventory:stock:write.
      parameters:
        - $ref: "#/components/parameters/IdempotencyKey"
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/CreateAdjustmentRequest" }
      responses:
        "201":
          description: The adjustment.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/AdjustmentData" }
        "400": { $ref: "#/components/responses/InvalidOrUnknownSku" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "409": { $ref: "#/components/responses/Insufficient" }
        "422": { $ref: "#/components/responses/KeyReused" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/adjustments/{id}:
    parameters:
      - $ref: "#/components/parameters/Id"
    get:
      tags: [Adjustment]
      operationId: getAdjustment
      summary: Get an adjustment
      description: >-
        Gets one adjustment.
        Requires ROLE_ADMIN, ROLE_STOCK_KEEPER or inventory:stock:read.
      responses:
        "200":
          description: The adjustment.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/AdjustmentData" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/reservations:
    get:
      tags: [Reservation]
      operationId: listReservations
      summary: List reservations
      description: >-
        Lists the reservations, a page at a time.
        Requires ROLE_ADMIN, ROLE_STOCK_KEEPER or inventory:stock:read.
      x-paged: true
      parameters:
        - $ref: "#/components/parameters/OfSku"
        - name: status
          in: query
          description: Only those in this state.
          allowEmptyValue: true
          schema: { $ref: "#/components/schemas/ReservationStatus" }
        - $ref: "common.yaml#/components/parameters/Page"
        - $ref: "common.yaml#/components/parameters/Size"
        - $ref: "common.yaml#/components/parameters/Offset"
        - $ref: "common.yaml#/components/parameters/Cursor"
        - $ref: "common.yaml#/components/parameters/Count"
        - $ref: "#/components/parameters/ByTime"
      responses:
        "200":
          description: One page of reservations.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/ReservationPage" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    post:
      tags: [Reservation]
      operationId: createReservation
      x-refuse-unknown: true
      summary: Reserve stock
      description: >-
        Holds stock until the reservation is fulfilled or released, or expires.
        Requires ROLE_ADMIN, ROLE_STOCK_KEEPER or inventory:reservation:write.
      parameters:
        - $ref: "#/components/parameters/IdempotencyKey"
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/CreateReservationRequest" }
      responses:
        "201":
          description: The reservation.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/ReservationData" }
        "400": { $ref: "#/components/responses/InvalidOrUnknownSku" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "409": { $ref: "#/components/responses/Insufficient" }
        "422": { $ref: "#/components/responses/KeyReused" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/reservations/{id}:
    parameters:
      - $ref: "#/components/parameters/Id"
    get:
      tags: [Reservation]
      operationId: getReservation
      summary: Get a reservation
      description: >-
        Gets one reservation.
        Requires ROLE_ADMIN, ROLE_STOCK_KEEPER or inventory:stock:read.
      responses:
        "200":
          description: The reservation.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/ReservationData" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    delete:
      tags: [Reservation]
      operationId: releaseReservation
      summary: Release a reservation
      description: >-
        Makes its stock available again. A second time changes nothing.
        Requires ROLE_ADMIN, ROLE_STOCK_KEEPER or inventory:reservation:write.
      x-audit: { action: RELEASE }
      responses:
        "204":
          description: It is released.
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Closed" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/reservations/{id}/fulfilment:
    parameters:
      - $ref: "#/components/parameters/Id"
    put:
      tags: [Reservation]
      operationId: fulfilReservation
      summary: Fulfil a reservation
      description: >-
        Takes its stock out of what is on hand. A second time changes nothing.
        Requires ROLE_ADMIN, ROLE_STOCK_KEEPER or inventory:reservation:write.
      x-audit: { action: FULFIL }
      responses:
        "200":
          description: The reservation.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/ReservationData" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Closed" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /internal/v1/holdings/{id}:
    parameters:
      - $ref: "#/components/parameters/Id"
    get:
      tags: [Stock]
      operationId: getHoldings
      summary: Ask whether an organization has stock
      description: >-
        Tells another service whether the organization with this id has anything on hand.
        Requires ROLE_INTERNAL.
      responses:
        "200":
          description: The answer.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/HoldingsData" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        default: { $ref: "common.yaml#/components/responses/Error" }

components:
  securitySchemes:
    bearerAuth:
      type: http
      scheme: bearer
      bearerFormat: JWT
      description: The `accessToken` from `POST /auth/api/v1/login`.

  parameters:
    Id:
      name: id
      in: path
      required: true
      description: The id.
      schema: { type: string, format: uuid }
      example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64
    IdempotencyKey:
      name: Idempotency-Key
      in: header
      description: >-
        Any text that is unique to this change, such as a UUID. For 24 hours, the same request with the same key
        changes nothing more, and gets the first answer.
      schema: { type: string, minLength: 1, maxLength: 255 }
    OfSku:
      name: skuId
      in: query
      description: Only those of this SKU.
      allowEmptyValue: true
      schema: { type: string, format: uuid }
    ByTime:
      name: sort
      in: query
      description: "`createdAt`, optionally followed by `,desc`."
      x-sortable: [createdAt]
      schema: { type: array, items: { type: string }, default: ["createdAt,desc"] }

  responses:
    InvalidOrUnknownSku:
      description: "`VALIDATION_ERROR`, `SKU_NOT_FOUND`, or for a reservation `SKU_WITHDRAWN`."
      content:
        application/json:
          schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
    Forbidden:
      description: "`FORBIDDEN`, or `ORGANIZATION_REQUIRED` for a caller who is in no organization."
      content:
        application/json:
          schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
    NotFound:
      description: "`SKU_NOT_FOUND`, `ADJUSTMENT_NOT_FOUND` or `RESERVATION_NOT_FOUND`."
      content:
        application/json:
          schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
    Insufficient:
      description: "`INSUFFICIENT_STOCK`: less than that is available."
      content:
        application/json:
          schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
    Closed:
      description: "`RESERVATION_CLOSED`: it has already ended the other way."
      content:
        application/json:
          schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
    KeyReused:
      description: "`IDEMPOTENCY_KEY_REUSED`: the key was sent with a different request."
      content:
        application/json:
          schema: { $ref: "common.yaml#/components/schemas/ErrorData" }

  schemas:
    StockData:
      type: object
      description: What an organization has of one SKU.
      required: [skuId, code, withdrawn, revision, onHand, reserved, available]
      properties:
        skuId: { type: string, format: uuid, description: The SKU's id., example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64 }
        code: { type: string, description: The SKU's code., example: KETTLE-RED }
        withdrawn: { type: boolean, description: Whether the catalog has deleted it., example: false }
        revision: { type: integer, format: int64, description: How many of its changes have arrived here., example: 1 }
        onHand: { type: integer, format: int64, description: The units that are there., example: 50 }
        reserved: { type: integer, format: int64, description: Those of them that are promised., example: 2 }
        available: { type: integer, format: int64, description: Those that are not., example: 48 }

    HoldingsData:
      type: object
      description: What an organization has, in short.
      required: [hasStock]
      properties:
        hasStock: { type: boolean, description: Whether anything is on hand., example: true }

    CreateAdjustmentRequest:
      type: object
      description: A change to what is on hand.
      required: [skuId, quantity]
      properties:
        skuId: { type: string, format: uuid, description: The SKU's id., example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64 }
        quantity:
          type: integer
          format: int64
          description: The units to add, or to take if it is below zero.
          minimum: -1000000000
          maximum: 1000000000
          example: 50
        reason: { type: string, description: Why it changed., maxLength: 200, example: Delivery }

    AdjustmentData:
      type: object
      description: A change that was made to what is on hand.
      required: [id, skuId, quantity, reason, createdAt]
      properties:
        id: { type: string, format: uuid, description: Its id., example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64 }
        skuId: { type: string, format: uuid, description: The SKU's id., example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64 }
        quantity: { type: integer, format: int64, description: The units that were added., example: 50 }
        reason: { type: string, nullable: true, description: Why it changed., example: Delivery }
        createdAt: { type: string, format: date-time, description: When it was made., example: "2026-01-01T10:30:00Z" }

    CreateReservationRequest:
      type: object
      description: Stock to hold.
      required: [skuId, quantity]
      properties:
        skuId: { type: string, format: uuid, description: The SKU's id., example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64 }
        quantity: { type: integer, format: int64, description: The units., minimum: 1, maximum: 1000000000, example: 2 }
        expiresInSeconds:
          type: integer
          format: int64
          description: After so long it is released, unless it has ended. Without this, it never is.
          minimum: 1
          maximum: 31536000
          example: 900

    ReservationStatus:
      type: string
      description: What has become of a reservation.
      enum: [HELD, FULFILLED, RELEASED]
      x-enum-descriptions: [Its stock is promised., Its stock has left., Its stock is available again.]
      example: HELD

    ReservationData:
      type: object
      description: Stock that is or was promised.
      required: [id, skuId, quantity, status, createdAt, updatedAt]
      properties:
        id: { type: string, format: uuid, description: Its id., example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64 }
        skuId: { type: string, format: uuid, description: The SKU's id., example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64 }
        quantity: { type: integer, format: int64, description: The units., example: 2 }
        status: { $ref: "#/components/schemas/ReservationStatus" }
        expiresAt: { type: string, format: date-time, description: When its lifetime ends if it has one., example: "2026-01-01T10:45:00Z" }
        createdAt: { type: string, format: date-time, description: When it was made., example: "2026-01-01T10:30:00Z" }
        updatedAt: { type: string, format: date-time, description: When it last changed., example: "2026-01-01T10:30:00Z" }

    StockPage:
      description: One page of stock.
      allOf:
        - type: object
          required: [items]
          properties:
            items:
              type: array
              description: The items on this page.
              items: { $ref: "#/components/schemas/StockData" }
        - $ref: "common.yaml#/components/schemas/PageData"

    AdjustmentPage:
      description: One page of adjustments.
      allOf:
        - type: object
          required: [items]
          properties:
            items:
              type: array
              description: The items on this page.
              items: { $ref: "#/components/schemas/AdjustmentData" }
        - $ref: "common.yaml#/components/schemas/PageData"

    ReservationPage:
      description: One page of reservations.
      allOf:
        - type: object
          required: [items]
          properties:
            items:
              type: array
              description: The items on this page.
              items: { $ref: "#/components/schemas/ReservationData" }
        - $ref: "common.yaml#/components/schemas/PageData"
