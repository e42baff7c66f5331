# Parts that the shop's contracts share. This file is not a contract itself.
components:
  parameters:
    Page:
      name: page
      in: query
      description: The page to return, counted from 1.
      schema: { type: integer, format: int32, minimum: 1, default: 1 }
      example: 1
    Size:
      name: size
      in: query
      description: The most items on a page.
      schema: { type: integer, format: int32, minimum: 1, maximum: 200, default: 10 }
      example: 10
    Offset:
      name: offset
      in: query
      description: How many items to skip. It takes the place of `page`.
      schema: { type: integer, format: int32, minimum: 0 }
    Cursor:
      name: cursor
      in: query
      description: >-
        The `nextCursor` of the page before. It takes the place of `page` and `offset`, keeps that page's sort,
        and neither repeats nor skips an item when others are added.
      schema: { type: string }
    Count:
      name: count
      in: query
      description: With `false`, the answer has no `totalCount`, which takes long to find in a long list.
      schema: { type: boolean, default: true }

  responses:
    Stale:
      description: "`PRECONDITION_FAILED`: it has changed since the `ETag` in `If-Match` was given."
      content:
        application/json:
          schema: { $ref: "#/components/schemas/ErrorData" }
    Invalid:
      description: "`VALIDATION_ERROR`: `details` names each failing field."
      content:
        application/json:
          schema: { $ref: "#/components/schemas/ErrorData" }
    Unauthorized:
      description: "`UNAUTHORIZED` or `TOKEN_EXPIRED`: log in, and send the access token."
      content:
        application/json:
          schema: { $ref: "#/components/schemas/ErrorData" }
    Forbidden:
      description: "`FORBIDDEN`: the caller does not meet the operation's rule."
      content:
        application/json:
          schema: { $ref: "#/components/schemas/ErrorData" }
    Error:
      description: Any other refusal or failure.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/ErrorData" }

  schemas:
    ErrorData:
      type: object
      description: The body of every error.
      required: [status, error, message, timestamp, method, path, requestId]
      properties:
        status: { type: integer, format: int32, description: The HTTP status., example: 400 }
        error: { type: string, description: A stable code to match on., example: VALIDATION_ERROR }
        message: { type: string, description: What went wrong in words., example: Request validation failed }
        details:
          type: object
          description: Only for `VALIDATION_ERROR`. What is wrong with each failing field.
          additionalProperties: { type: string }
          example: { email: Email is required }
        timestamp:
          type: string
          format: date-time
          description: When the request was refused.
          example: "2026-01-01T10:30:00.123Z"
        method: { type: string, description: The request's method., example: POST }
        path: { type: string, description: The request's path., example: /auth/api/v1/register }
        requestId:
          type: string
          description: The id under which the request is logged.
          example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64

    PageData:
      type: object
      description: Where a page stands in its list.
      required: [page, size, hasNext]
      properties:
        page: { type: integer, format: int32, description: This page's number., example: 1 }
        size: { type: integer, format: int32, description: The most items on a page., example: 10 }
        totalCount: { type: integer, format: int64, description: The items on all pages. Absent only with `count=false`., example: 1 }
        hasNext: { type: boolean, description: Whether another page follows., example: false }
        nextCursor:
          type: string
          description: The `cursor` of the next page. Absent on the last one.
          example: eyJuIjoxMCwicyI6W119
