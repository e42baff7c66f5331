openapi: 3.0.3
info:
  title: Audit
  version: 1.0.0
  description: Who did what, and how it ended. Entries are never changed, and reading them leaves none.

tags:
  - name: Entry
    description: One entry for each change, and for each attempt at one.

security:
  - bearerAuth: []

x-cache-control: private, no-cache

paths:
  /api/v1/entries:
    get:
      tags: [Entry]
      operationId: listEntries
      summary: Search entries
      description: >-
        Lists the entries that match, a page at a time.
        Requires ROLE_ADMIN, ROLE_AUDITOR or audit:entry:read.
      x-paged: true
      parameters:
        - name: resourceId
          in: query
          description: Only the entries about this thing.
          allowEmptyValue: true
          schema: { type: string, maxLength: 200 }
        - name: resourceIds
          in: query
          description: Only the entries about any of these things.
          schema: { type: array, maxItems: 100, items: { type: string, maxLength: 200 } }
        - name: excludedResourceIds
          in: query
          description: No entries about these things.
          schema: { type: array, maxItems: 100, items: { type: string, maxLength: 200 } }
        - name: excludedActions
          in: query
          description: None of these actions, such as `READ`.
          schema: { type: array, maxItems: 100, items: { type: string, maxLength: 200 } }
        - name: action
          in: query
          description: Only this action, such as `UPDATE`.
          allowEmptyValue: true
          schema: { type: string, maxLength: 200 }
        - name: entity
          in: query
          description: Only this kind of thing, such as `Product`.
          allowEmptyValue: true
          schema: { type: string, maxLength: 200 }
        - name: username
          in: query
          description: Only what this user did.
          allowEmptyValue: true
          schema: { type: string, maxLength: 200 }
        - name: status
          in: query
          description: Only this outcome.
          allowEmptyValue: true
          schema: { $ref: "#/components/schemas/EntryStatus" }
        - name: from
          in: query
          description: The earliest time, included.
          allowEmptyValue: true
          schema: { type: string, format: date-time }
        - name: to
          in: query
          description: The latest time, included.
          allowEmptyValue: true
          schema: { type: string, format: date-time }
        - $ref: "common.yaml#/components/parameters/Page"
        - $ref: "common.yaml#/components/parameters/Size"
        - $ref: "common.yaml#/components/parameters/Offset"
        - $ref: "common.yaml#/components/parameters/Cursor"
        - $ref: "common.yaml#/components/parameters/Count"
        - name: sort
          in: query
          description: "`createdAt`, optionally followed by `,desc`."
          x-sortable: [createdAt]
          schema: { type: array, items: { type: string }, default: ["createdAt,desc"] }
      responses:
        "200":
          description: One page of entries.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/EntryPage" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/entries/{id}:
    parameters:
      - name: id
        in: path
        required: true
        description: The entry's id.
        schema: { type: string, format: uuid }
        example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64
    get:
      tags: [Entry]
      operationId: getEntry
      summary: Get an entry
      description: >-
        Gets one entry.
        Requires ROLE_ADMIN, ROLE_AUDITOR or audit:entry:read.
      responses:
        "200":
          description: The entry.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/EntryData" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404":
          description: "`ENTRY_NOT_FOUND`: no entry has this id."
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

  schemas:
    EntryStatus:
      type: string
      description: How a request ended.
      enum: [SUCCESS, REFUSED, FAILED]
      x-enum-descriptions: [It was done., It was refused with a 4xx., It failed with a 5xx.]
      example: SUCCESS

    ChangeData:
      type: object
      description: A field's value before and after.
      required: [old, new]
      properties:
        old: { nullable: true, description: The value before., example: Kettle }
        new: { nullable: true, description: The value after., example: Stovetop kettle }

    EntryData:
      type: object
      description: One change, or one attempt at one.
      required: [id, createdAt, action, entity, resourceId, status, error, userId, username, organizationId,
        address, operationId, requestId, changes]
      properties:
        id: { type: string, format: uuid, description: The entry's id., example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64 }
        createdAt:
          type: string
          format: date-time
          description: When it was recorded.
          example: "2026-01-01T10:30:00Z"
        action: { type: string, description: What was done., example: UPDATE }
        entity: { type: string, description: The kind of thing., example: Product }
        resourceId:
          type: string
          nullable: true
          description: The thing's id.
          example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64
        status: { $ref: "#/components/schemas/EntryStatus" }
        error:
          type: string
          nullable: true
          description: The error's code if it did not succeed.
          example: FORBIDDEN
        userId:
          type: string
          nullable: true
          description: The caller's id if they were identified.
          example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64
        username: { type: string, nullable: true, description: The caller's name., example: admin }
        organizationId:
          type: string
          nullable: true
          description: The caller's organization.
          example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64
        address: { type: string, nullable: true, description: The client's IP address., example: 192.0.2.1 }
        operationId:
          type: string
          nullable: true
          description: The operation that was called.
          example: patchProduct
        requestId:
          type: string
          nullable: true
          description: The id under which the request is logged.
          example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64
        changes:
          type: object
          description: Each field that an update changed.
          additionalProperties: { $ref: "#/components/schemas/ChangeData" }
          example: { name: { old: Kettle, new: Stovetop kettle } }

    EntryPage:
      description: One page of entries.
      allOf:
        - type: object
          required: [items]
          properties:
            items:
              type: array
              description: The entries on this page.
              items: { $ref: "#/components/schemas/EntryData" }
        - $ref: "common.yaml#/components/schemas/PageData"
