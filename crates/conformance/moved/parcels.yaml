# Another owner's API, whose lists of values may grow.
openapi: 3.0.3
info: {title: Parcels, version: '1'}
x-keep-unknown: true
paths:
  /parcels:
    post:
      operationId: track
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/Parcel'}}}
      responses:
        '200':
          description: The parcel.
          content: {application/json: {schema: {$ref: '#/components/schemas/Parcel'}}}
components:
  schemas:
    State: {type: string, enum: [packed, sent]}
    Zone: {type: integer, enum: [1, 2], x-enum-varnames: [Near, Far]}
    Side: {type: string, enum: [left, right], x-keep-unknown: false}
    Parcel:
      type: object
      properties:
        state: {$ref: '#/components/schemas/State'}
        zone: {$ref: '#/components/schemas/Zone'}
        side: {$ref: '#/components/schemas/Side'}
        weight: {type: integer, default: 1}
        due: {type: string, format: date-time-local}
        steps: {type: array, items: {$ref: '#/components/schemas/Step'}}
    Step:
      oneOf: [{$ref: '#/components/schemas/Scan'}, {$ref: '#/components/schemas/Flight'}]
      discriminator: {propertyName: type}
    Scan:
      type: object
      required: [type]
      properties: {type: {type: string}, depot: {type: string}}
    Flight:
      type: object
      required: [type]
      properties: {type: {type: string}}
