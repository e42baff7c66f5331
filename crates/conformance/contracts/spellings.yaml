openapi: 3.1.0
info: {title: The ways that clients spell one request, version: '1'}
paths:
  /parcels:
    get:
      operationId: findParcels
      parameters:
        - {name: depots, in: query, schema: {type: array, maxItems: 3, items: {type: string}}}
        - name: window
          in: query
          style: deepObject
          schema: {type: object, additionalProperties: false, properties: {from: {type: string}}}
        - {name: 'window[days]', in: query, schema: {type: integer}}
      responses:
        '200': {$ref: '#/components/responses/Echo'}
    post:
      operationId: addParcel
      requestBody:
        required: true
        content:
          application/json; edition=1:
            schema: {$ref: '#/components/schemas/Parcel'}
          application/x-www-form-urlencoded:
            schema: {$ref: '#/components/schemas/Parcel'}
      responses:
        '200': {$ref: '#/components/responses/Echo'}
  /lockers:
    post:
      operationId: openLocker
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema:
              oneOf:
                - {$ref: '#/components/schemas/ByPin'}
                - {$ref: '#/components/schemas/ByNumber'}
      responses:
        '200': {$ref: '#/components/responses/Echo'}
components:
  responses:
    Echo:
      description: What the handler got, as JSON
      content:
        text/plain:
          schema: {type: string}
  schemas:
    Parcel:
      type: object
      properties:
        sender: {type: string}
        weights: {type: array, items: {type: integer}}
      additionalProperties: true
    ByPin:
      type: object
      required: [by, key, row]
      properties:
        by: {const: pin}
        key: {type: string}
        row: {type: integer}
    ByNumber:
      type: object
      required: [by, key, row]
      properties:
        by: {const: number}
        key: {type: integer}
        row: {type: string}
