# An API that sends its errors with 200.
openapi: 3.0.3
info: {title: Always OK, version: '1'}
paths:
  /balance:
    get:
      operationId: balance
      description: Requires ROLE_CLERK.
      security: [{bearer: []}]
      parameters: [{name: account, in: query, required: true, schema: {type: integer}}]
      responses:
        '200':
          description: The balance, or an error.
          content: {application/json: {schema: {type: object, properties: {amount: {type: integer}}}}}
components:
  securitySchemes:
    bearer: {type: http, scheme: bearer}
  schemas:
    Failure:
      type: object
      x-error-body: {status: 200}
      properties:
        status: {type: string, enum: [SUCCESS, FAIL]}
        errorCode: {type: string}
        message: {type: string}
