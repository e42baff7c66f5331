# An error body with facts about the request, and a list of faults.
openapi: 3.0.3
info: {title: Profiles, version: '1'}
paths:
  /me:
    put:
      operationId: putProfile
      security: [{bearer: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [fullName]
              properties:
                fullName: {type: string}
                phone: {type: string, maxLength: 4, pattern: '^\d+$'}
      responses:
        '204': {description: Done}
        4XX:
          description: Refused
          content: {application/json: {schema: {$ref: '#/components/schemas/ApiError'}}}
components:
  securitySchemes:
    bearer: {type: http, scheme: bearer}
  schemas:
    ApiError:
      type: object
      x-error-body:
        codes: {VALIDATION_ERROR: 'bad_request:validation', FORBIDDEN: forbidden}
        omit: [details]
      properties:
        timestamp: {type: string, format: date-time}
        service: {type: string}
        path: {type: string}
        method: {type: string}
        status: {type: integer}
        code: {type: string}
        message: {type: string}
        requestId: {type: string}
        details: {type: string}
        upstream:
          type: object
          properties:
            errors:
              type: array
              items: {type: object, properties: {field: {type: string}, message: {type: string}}}
