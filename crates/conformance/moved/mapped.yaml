# Requests to convert, tokens with a word before them, and errors with data.
openapi: 3.1.0
info: {title: Mapped, version: '1'}
x-lenient: true
paths:
  /samples:
    patch:
      operationId: patchSample
      security: [{inHeader: []}, {asScheme: []}]
      parameters:
        - {name: names, in: query, style: pipeDelimited, explode: false, schema: {type: array, items: {type: string}}}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/SamplePatch'}}
          multipart/form-data:
            schema: {$ref: '#/components/schemas/SamplePatch'}
            encoding: {tags: {contentType: application/json}}
      responses:
        '200':
          description: What the handler got.
          content: {text/plain: {schema: {type: string}}}
        default:
          description: Refused
          content: {application/json: {schema: {$ref: '#/components/schemas/Refusal'}}}
components:
  securitySchemes:
    inHeader: {type: apiKey, in: header, name: Access-Token}
    asScheme: {type: http, scheme: token}
  schemas:
    Size: {type: string, enum: [small, large]}
    SamplePatch:
      type: object
      required: [ratio]
      properties:
        id: {type: string, readOnly: true}
        ratio: {type: [number, 'null']}
        whole: {type: integer}
        big: {type: [integer, 'null'], format: int32}
        label: {$ref: '#/components/schemas/Size'}
        moment: {type: string, format: date-time}
        tags: {type: array, items: {type: string}}
        pin: {type: string, writeOnly: true}
    Refusal:
      type: object
      x-error-body: true
      properties:
        errors: {type: object, additionalProperties: {type: array, items: {type: string}}}
        data: {$ref: '#/components/schemas/SamplePatch'}
