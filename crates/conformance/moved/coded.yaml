# An error body with a description and data, messages of constraints, and an envelope.
openapi: 3.0.3
info: {title: Coded, version: '1'}
paths:
  /members:
    post:
      operationId: join
      security: [{token: []}]
      parameters:
        - name: seats
          in: query
          x-maximum-message: At most {value} seats
          schema: {$ref: '#/components/schemas/Seats'}
        - {name: rooms, in: query, schema: {$ref: '#/components/schemas/Seats'}}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/Member'}}}
      responses:
        '200':
          description: Joined
          content:
            application/json:
              schema:
                type: object
                x-envelope: true
                required: [code, message]
                properties:
                  code: {type: string, default: OK}
                  message: {type: string}
                  data: {$ref: '#/components/schemas/Member'}
                  timestamp: {type: integer, format: int64}
                  requestId: {type: string}
        default:
          description: Refused
          content: {application/json: {schema: {$ref: '#/components/schemas/Refusal'}}}
components:
  securitySchemes:
    token: {type: apiKey, in: header, name: Access-Token}
  schemas:
    Seats: {type: integer, maximum: 4}
    Member:
      type: object
      required: [name]
      properties:
        name:
          type: string
          minLength: 2
          maxLength: 8
          x-size-message: '{member.name.size}'
          x-not-null-message: Who are you?
        phone: {type: string, nullable: true, pattern: '^\d+$', x-pattern-message: 'Digits only, as in {regexp}'}
        age: {type: integer, minimum: 18, x-minimum-message: '{in.no.catalog}'}
        tags:
          type: array
          maxItems: 1
          x-size-message: From {min} to {max} tags
          items: {type: string, maxLength: 3}
    Refusal:
      type: object
      x-error-body:
        validationStatus: 422
        codes: {VALIDATION_ERROR: E1001}
      required: [code, message, description, data]
      properties:
        code: {type: string}
        message: {type: string}
        description: {type: string}
        data: {type: object, nullable: true}
